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
    octaves: [2, 4]  # required, though no method here reads them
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
        labels: {x: Hurst exponent, m: M}
