# The evidence for docs/whittle.md. The spectral methods were developed on other seeds, exponents and correlations.
studies:
  efficiency:
    description: How far each method is from the Cramér-Rao bound, and how many samples it needs to count right.
    outputs: efficiency
    seed: 1901
    replicates: 60
    quick_replicates: 1
    alpha: 0.05
    sample_sizes: [2^9, 2^10, 2^11, 2^12, 2^13, 2^14, 2^15, 2^16]
    synthesis: full  # so that every method and range sees the same paths
    hurst: {values: [0.4, 0.6, 0.8], sizes: [2, 2, 2]}
    correlation: 0.5
    mixing: orthogonal  # which suits the papers' methods best
    octaves: [2, log2(N) - 5]
    solve: {correct_count_rate: 0.8}
    solve_up_to: 2^16
    scenarios:  # three kinds of data, each under three families of methods
      three_spectral: &spectral
        estimators: [whittle]
        methods: [whittle_clustering]
        sweep: &mixings {mixing: [orthogonal, gaussian]}
      three_invariant: &invariant
        estimators: [whittle]
        methods: [invariant_clustering]
        replicates: 30  # it takes most of the time
        octaves: ["min(first, log2(N) - 7)", log2(N) - 5]
        sweep: {<<: *mixings, first: &firsts [1, 3, 5]}
      three_papers: &papers
        methods: [graph, sort]
        octaves: ["max(1, log2(N) - coarse - width)", "max(2, log2(N) - coarse)"]
        sweep: {<<: *mixings, coarse: &lasts [5, 7], width: &widths [2, 4, 6]}
      three_graph:  # its best range levels off near 0.8, which takes more replicates to see
        <<: *papers
        methods: [graph]
        replicates: 400
        sweep: {coarse: [5], width: [4]}

      six_spectral: {<<: [&six {hurst: {from: 0.3, to: 0.8, count: 6}, correlation: 0.3}, *spectral], sweep: {}}
      six_invariant: {<<: [*six, *invariant], sweep: {first: *firsts}}
      six_papers: {<<: [*six, *papers], sweep: {coarse: *lasts, width: *widths}}

      flawed_spectral:
        estimators: [whittle]
        methods: [whittle_clustering, {use: whittle_clustering, name: whittle_from_octave_4, octaves: [4, 16]}]
        replicates: 30
        sweep: &flaws {model: [{use: short_memory, phi: 0.5, sources: 1}, filtered]}
      flawed_invariant: {<<: *invariant, sweep: {<<: *flaws, first: *firsts}}
      flawed_papers: {<<: *papers, sweep: {<<: *flaws, coarse: *lasts, width: *widths}}

  whittle_calibration:
    description: The level of the spectral test, and the accuracy of the spectral count and of its intervals.
    outputs: none
    seed: 1902
    replicates: 1000
    quick_replicates: 2
    estimators: [whittle]
    methods: [whittle_test]
    alpha: 0.05
    sample_sizes: [2^10]
    octaves: [2, 4]  # no method here reads them, but stored results are filed under them
    correlation: 0.5
    mixing: gaussian
    hurst: {values: [h], sizes: [m]}
    scenarios:
      gaussian: {sweep: &levels {h: [0.1, 0.5, 0.9], m: [2, 7, 20]}}
      heavy_tailed: {sweep: *levels, innovations: heavy_tailed}
      clustered: {sweep: *levels, innovations: clustered}
      longer:
        sweep: {h: [0.1, 0.5, 0.9], m: [7], innovations: [gaussian, heavy_tailed, clustered]}
        sample_sizes: [2^12]
        replicates: 600
      white_noise:
        sweep: *levels
        noise: 0.5
        methods: [{use: whittle_test, noise: true}]
        replicates: 600
      three_groups: &counts
        hurst: {values: [0.4, 0.6, 0.8], sizes: [2, 2, 2]}
        methods: [whittle_clustering]
        sample_sizes: [2^11]
        replicates: 400
      six_exponents: {<<: *counts, hurst: {from: 0.3, to: 0.8, count: 6}, correlation: 0.3, sample_sizes: [2^14], replicates: 200}
    figures:
      level:
        y: rejection_rate
        x: h
        colour: m
        panels: scenario
        where: {scenario: [gaussian, heavy_tailed, clustered, white_noise]}
        labels:
          x: Hurst exponent
          m: M
          gaussian: Gaussian
          heavy_tailed: Heavy tails
          clustered: Bursts
          white_noise: With white noise

  whittle_search:
    description: Whether the spectral count finds the right groups in long series, with many channels and strong correlation.
    outputs: none
    seed: 2701
    replicates: 40
    quick_replicates: 1
    estimators: [whittle]
    methods: [whittle_clustering]
    alpha: 0.05
    sample_sizes: [2^14, 2^18]
    octaves: [2, 4]  # the spectral methods do not read them, but stored results are filed under them
    mixing: gaussian
    mixing_draw: each
    sweep: {share: [0.5, 0.95]}  # of the strongest correlation that exists, which each scenario gives
    scenarios:
      m6_two: {hurst: {values: [0.3, 0.65], sizes: [2, 4]}, correlation: 0.7459 * share}
      m6_three: {hurst: {values: [0.25, 0.5, 0.75], sizes: [2, 2, 2]}, correlation: 0.6226 * share}
      m8_four: {hurst: {values: [0.2, 0.4, 0.6, 0.8], sizes: [2, 2, 2, 2]}, correlation: 0.4767 * share}
      m9_three_uneven: {hurst: {values: [0.3, 0.42, 0.8], sizes: [4, 1, 4]}, correlation: 0.4255 * share}
      m12_three: &m12 {hurst: {values: [0.45, 0.65, 0.85], sizes: [4, 4, 4]}, correlation: 0.473 * share}
      m14_four_uneven: {hurst: {values: [0.15, 0.3, 0.65, 0.9], sizes: [3, 6, 1, 4]}, correlation: 0.1607 * share}
      m16_two_uneven: {hurst: {values: [0.7, 0.8], sizes: [13, 3]}, correlation: 0.8991 * share}
      m20_three_uneven: {hurst: {values: [0.2, 0.55, 0.7], sizes: [3, 11, 6]}, correlation: 0.4382 * share}
      m20_four: {hurst: {values: [0.25, 0.45, 0.6, 0.85], sizes: [5, 5, 5, 5]}, correlation: 0.2515 * share}
      m12_invariant:  # it shares the search
        <<: *m12
        estimators: [univariate]
        resamples: 0
        methods: [invariant_clustering]
        replicates: 12
        sample_sizes: [2^18]
        octaves: [first, 12]
        sweep: {first: [3, 4, 5, 6]}
    figures:
      right_sizes:
        y: correct_sizes_rate
        x: scenario
        colour: n_samples
        panels: share
        where: {method: whittle_clustering}
        labels:
          y: Right sizes
          x: Sizes of the groups
          share: Share of the strongest correlation
          m6_two: 2, 4
          m6_three: 2, 2, 2
          m8_four: 2, 2, 2, 2
          m9_three_uneven: 4, 1, 4
          m12_three: 4, 4, 4
          m14_four_uneven: 3, 6, 1, 4
          m16_two_uneven: 13, 3
          m20_three_uneven: 3, 11, 6
          m20_four: 5, 5, 5, 5
    tables:
      right_sizes_by_cell:
        value: correct_sizes_rate
        rows: [scenario, share]
        columns: n_samples
        where: {method: whittle_clustering}
        decimals: 2
        labels: {correct_sizes_rate: Share of runs with the right sizes}
      coverage:
        value: coverage_when_right
        rows: [scenario, share]
        columns: n_samples
        where: {method: whittle_clustering}
        decimals: 2
        labels: {coverage_when_right: Coverage of 95% intervals where the groups are right}
      invariant_by_first_octave:
        value: correct_sizes_rate
        rows: first
        columns: share
        where: {method: invariant_clustering}
        decimals: 2
        labels: {correct_sizes_rate: Share of runs in which the invariant clustering has the right sizes}

  whittle_beside_papers:
    description: The spectral methods beside each paper's own, on the same paths, in that paper's scenarios.
    outputs: none
    seed: 2702
    replicates: 100
    quick_replicates: 1
    alpha: 0.05
    correlation: 0.5
    scenarios:  # the settings are those of the studies sort, graph and dip
      sort_1: &sort
        hurst: &m6_1 {values: [0.8], sizes: [6]}
        methods: [sort, whittle_clustering]
        sample_sizes: [2^16]
        octaves: [8, 11]
        mixing: orthogonal
        replicates: 200
      sort_2: {<<: *sort, hurst: &m6_2 {values: [0.6, 0.8], sizes: [3, 3]}}
      sort_3: {<<: *sort, hurst: &m6_3 {values: [0.4, 0.6, 0.8], sizes: [2, 2, 2]}}
      sort_4: {<<: *sort, hurst: &m6_4 {values: [0.4, 0.6, 0.8], sizes: [1, 3, 2]}}

      graph_m6_1: &graph
        hurst: *m6_1
        methods: [graph, sort_folded, whittle_clustering]
        sample_sizes: [2^16, 2^18]
        octaves: [log2(N) - 10, log2(N) - 8]
        mixing: near_diagonal
      graph_m6_2: {<<: *graph, hurst: *m6_2}
      graph_m6_3: {<<: *graph, hurst: *m6_3}
      graph_m6_4: {<<: *graph, hurst: *m6_4}
      graph_m20_1: &graph_m20 {<<: *graph, hurst: {values: [0.8], sizes: [20]}, correlation: 0.4, replicates: 50}
      graph_m20_2: {<<: *graph_m20, hurst: {values: [0.6, 0.8], sizes: [10, 10]}}
      graph_m20_3: {<<: *graph_m20, hurst: {values: [0.4, 0.6, 0.8], sizes: [7, 7, 6]}}
      graph_m20_4: {<<: *graph_m20, hurst: {values: [0.4, 0.6, 0.8], sizes: [13, 6, 1]}}

      dip_longest: &dip  # the paper's longest series, and its shortest
        hurst: {values: [0.6, 0.6 + gap], draw: m}
        methods: [dip, whittle_test]
        correlation: 0
        wavelet: db2
        mixing: orthogonal
        sweep: {m: [16, 32, 64], gap: [0, 0.025, 0.05, 0.1, 0.2]}
        sample_sizes: [8 * m^2]
        octaves: [log2(M) - 2, log2(M)]
      dip_shortest: {<<: *dip, sample_sizes: [2 * m^2], octaves: [log2(M) - 3, log2(M) - 1]}
    figures:
      clusters:
        y: ari
        x: scenario
        panels: n_samples
        labels:
          x: Paper and scenario
          whittle_clustering: spectral count
          sort_folded: sort, folded
          sort_1: Sort, 1
          sort_2: Sort, 2
          sort_3: Sort, 3
          sort_4: Sort, 4
          graph_m6_1: Graph, 1, M = 6
          graph_m6_2: Graph, 2, M = 6
          graph_m6_3: Graph, 3, M = 6
          graph_m6_4: Graph, 4, M = 6
          graph_m20_1: Graph, 1, M = 20
          graph_m20_2: Graph, 2, M = 20
          graph_m20_3: Graph, 3, M = 20
          graph_m20_4: Graph, 4, M = 20
      tests:
        y: rejection_rate
        x: gap
        panels: [scenario, m]
        where: {method: [dip, whittle_test]}
        labels:
          x: Gap between the two exponents
          m: M
          dip: dip test
          whittle_test: spectral test
          dip_longest: Longest series
          dip_shortest: Shortest series
    tables:
      right_count: {value: correct_count_rate, rows: [scenario, n_samples], decimals: 2}
      coverage:
        value: coverage_when_right
        rows: scenario
        columns: n_samples
        decimals: 2
        labels: {coverage_when_right: Coverage of the spectral count's 95% intervals where its groups are right}
