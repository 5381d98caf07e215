seed: 0
studies:
  whittle_beside_papers:
    description: The spectral methods beside each paper's own, on the same paths, in that paper's scenarios.
    outputs: none
    seed: 2702
    replicates: 100
    quick_replicates: 1
    alpha: 0.05
    correlation: 0.5
    scenarios:
      sort_1:
        hurst:
          values: [0.8]
          sizes: [6]
        methods: [sort, whittle_clustering]
        sample_sizes: [2^16]
        octaves: [8, 11]
        mixing: orthogonal
        replicates: 200
      sort_2:
        hurst:
          values: [0.6, 0.8]
          sizes: [3, 3]
        methods: [sort, whittle_clustering]
        sample_sizes: [2^16]
        octaves: [8, 11]
        mixing: orthogonal
        replicates: 200
      sort_3:
        hurst:
          values: [0.4, 0.6, 0.8]
          sizes: [2, 2, 2]
        methods: [sort, whittle_clustering]
        sample_sizes: [2^16]
        octaves: [8, 11]
        mixing: orthogonal
        replicates: 200
      sort_4:
        hurst:
          values: [0.4, 0.6, 0.8]
          sizes: [1, 3, 2]
        methods: [sort, whittle_clustering]
        sample_sizes: [2^16]
        octaves: [8, 11]
        mixing: orthogonal
        replicates: 200
      graph_m6_1:
        hurst:
          values: [0.8]
          sizes: [6]
        methods: [graph, sort_folded, whittle_clustering]
        sample_sizes: [2^16, 2^18]
        octaves: [log2(N) - 10, log2(N) - 8]
        mixing: near_diagonal
      graph_m6_2:
        hurst:
          values: [0.6, 0.8]
          sizes: [3, 3]
        methods: [graph, sort_folded, whittle_clustering]
        sample_sizes: [2^16, 2^18]
        octaves: [log2(N) - 10, log2(N) - 8]
        mixing: near_diagonal
      graph_m6_3:
        hurst:
          values: [0.4, 0.6, 0.8]
          sizes: [2, 2, 2]
        methods: [graph, sort_folded, whittle_clustering]
        sample_sizes: [2^16, 2^18]
        octaves: [log2(N) - 10, log2(N) - 8]
        mixing: near_diagonal
      graph_m6_4:
        hurst:
          values: [0.4, 0.6, 0.8]
          sizes: [1, 3, 2]
        methods: [graph, sort_folded, whittle_clustering]
        sample_sizes: [2^16, 2^18]
        octaves: [log2(N) - 10, log2(N) - 8]
        mixing: near_diagonal
      graph_m20_1:
        hurst:
          values: [0.8]
          sizes: [20]
        methods: [graph, sort_folded, whittle_clustering]
        sample_sizes: [2^16, 2^18]
        octaves: [log2(N) - 10, log2(N) - 8]
        mixing: near_diagonal
        correlation: 0.4
        replicates: 50
      graph_m20_2:
        hurst:
          values: [0.6, 0.8]
          sizes: [10, 10]
        methods: [graph, sort_folded, whittle_clustering]
        sample_sizes: [2^16, 2^18]
        octaves: [log2(N) - 10, log2(N) - 8]
        mixing: near_diagonal
        correlation: 0.4
        replicates: 50
      graph_m20_3:
        hurst:
          values: [0.4, 0.6, 0.8]
          sizes: [7, 7, 6]
        methods: [graph, sort_folded, whittle_clustering]
        sample_sizes: [2^16, 2^18]
        octaves: [log2(N) - 10, log2(N) - 8]
        mixing: near_diagonal
        correlation: 0.4
        replicates: 50
      graph_m20_4:
        hurst:
          values: [0.4, 0.6, 0.8]
          sizes: [13, 6, 1]
        methods: [graph, sort_folded, whittle_clustering]
        sample_sizes: [2^16, 2^18]
        octaves: [log2(N) - 10, log2(N) - 8]
        mixing: near_diagonal
        correlation: 0.4
        replicates: 50
      dip_longest:
        hurst:
          values: [0.6, 0.6 + gap]
          draw: m
        methods: [dip, whittle_test]
        correlation: 0
        wavelet: db2
        mixing: orthogonal
        sweep:
          m: [16, 32, 64]
          gap: [0, 0.025, 0.05, 0.1, 0.2]
        sample_sizes: [8 * m^2]
        octaves: [log2(M) - 2, log2(M)]
      dip_shortest:
        hurst:
          values: [0.6, 0.6 + gap]
          draw: m
        methods: [dip, whittle_test]
        correlation: 0
        wavelet: db2
        mixing: orthogonal
        sweep:
          m: [16, 32, 64]
          gap: [0, 0.025, 0.05, 0.1, 0.2]
        sample_sizes: [2 * m^2]
        octaves: [log2(M) - 3, log2(M) - 1]
    figures:
      clusters:
        y: ari
        x: scenario
        panels: n_samples
        labels: {x: Paper and scenario, whittle_clustering: spectral count, sort_folded: 'sort, folded', sort_1: 'Sort,
            1', sort_2: 'Sort, 2', sort_3: 'Sort, 3', sort_4: 'Sort, 4', graph_m6_1: 'Graph, 1, M = 6', graph_m6_2: 'Graph,
            2, M = 6', graph_m6_3: 'Graph, 3, M = 6', graph_m6_4: 'Graph, 4, M = 6', graph_m20_1: 'Graph, 1, M =
            20', graph_m20_2: 'Graph, 2, M = 20', graph_m20_3: 'Graph, 3, M = 20', graph_m20_4: 'Graph, 4, M = 20'}
      tests:
        y: rejection_rate
        x: gap
        panels: [scenario, m]
        where:
          method: [dip, whittle_test]
        labels: {x: Gap between the two exponents, m: M, dip: dip test, whittle_test: spectral test, dip_longest: Longest
            series, dip_shortest: Shortest series}
    tables:
      right_count:
        value: correct_count_rate
        rows: [scenario, n_samples]
        decimals: 2
      coverage:
        value: coverage_when_right
        rows: scenario
        columns: n_samples
        decimals: 2
        labels: {coverage_when_right: Coverage of the spectral count's 95% intervals where its groups are right}
