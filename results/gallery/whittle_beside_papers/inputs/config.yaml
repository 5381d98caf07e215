seed: 0
studies:
  whittle_beside_papers:
    alpha: 0.05
    correlation: 0.5
    description: The spectral methods beside each paper's own, on the same paths, in that paper's scenarios.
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
    outputs: none
    quick_replicates: 1
    replicates: 100
    scenarios:
      dip_longest:
        correlation: 0
        hurst:
          draw: m
          values: [0.6, 0.6 + gap]
        methods: [dip, whittle_test]
        mixing: orthogonal
        octaves: [log2(M) - 2, log2(M)]
        sample_sizes: [8 * m^2]
        sweep:
          gap: [0, 0.025, 0.05, 0.1, 0.2]
          m: [16, 32, 64]
        wavelet: db2
      dip_shortest:
        correlation: 0
        hurst:
          draw: m
          values: [0.6, 0.6 + gap]
        methods: [dip, whittle_test]
        mixing: orthogonal
        octaves: [log2(M) - 3, log2(M) - 1]
        sample_sizes: [2 * m^2]
        sweep:
          gap: [0, 0.025, 0.05, 0.1, 0.2]
          m: [16, 32, 64]
        wavelet: db2
      graph_m20_1:
        correlation: 0.4
        hurst:
          sizes: [20]
          values: [0.8]
        methods: [graph, sort_folded, whittle_clustering]
        mixing: near_diagonal
        octaves: [log2(N) - 10, log2(N) - 8]
        replicates: 50
        sample_sizes: [2^16, 2^18]
      graph_m20_2:
        correlation: 0.4
        hurst:
          sizes: [10, 10]
          values: [0.6, 0.8]
        methods: [graph, sort_folded, whittle_clustering]
        mixing: near_diagonal
        octaves: [log2(N) - 10, log2(N) - 8]
        replicates: 50
        sample_sizes: [2^16, 2^18]
      graph_m20_3:
        correlation: 0.4
        hurst:
          sizes: [7, 7, 6]
          values: [0.4, 0.6, 0.8]
        methods: [graph, sort_folded, whittle_clustering]
        mixing: near_diagonal
        octaves: [log2(N) - 10, log2(N) - 8]
        replicates: 50
        sample_sizes: [2^16, 2^18]
      graph_m20_4:
        correlation: 0.4
        hurst:
          sizes: [13, 6, 1]
          values: [0.4, 0.6, 0.8]
        methods: [graph, sort_folded, whittle_clustering]
        mixing: near_diagonal
        octaves: [log2(N) - 10, log2(N) - 8]
        replicates: 50
        sample_sizes: [2^16, 2^18]
      graph_m6_1:
        hurst:
          sizes: [6]
          values: [0.8]
        methods: [graph, sort_folded, whittle_clustering]
        mixing: near_diagonal
        octaves: [log2(N) - 10, log2(N) - 8]
        sample_sizes: [2^16, 2^18]
      graph_m6_2:
        hurst:
          sizes: [3, 3]
          values: [0.6, 0.8]
        methods: [graph, sort_folded, whittle_clustering]
        mixing: near_diagonal
        octaves: [log2(N) - 10, log2(N) - 8]
        sample_sizes: [2^16, 2^18]
      graph_m6_3:
        hurst:
          sizes: [2, 2, 2]
          values: [0.4, 0.6, 0.8]
        methods: [graph, sort_folded, whittle_clustering]
        mixing: near_diagonal
        octaves: [log2(N) - 10, log2(N) - 8]
        sample_sizes: [2^16, 2^18]
      graph_m6_4:
        hurst:
          sizes: [1, 3, 2]
          values: [0.4, 0.6, 0.8]
        methods: [graph, sort_folded, whittle_clustering]
        mixing: near_diagonal
        octaves: [log2(N) - 10, log2(N) - 8]
        sample_sizes: [2^16, 2^18]
      sort_1:
        hurst:
          sizes: [6]
          values: [0.8]
        methods: [sort, whittle_clustering]
        mixing: orthogonal
        octaves: [8, 11]
        replicates: 200
        sample_sizes: [2^16]
      sort_2:
        hurst:
          sizes: [3, 3]
          values: [0.6, 0.8]
        methods: [sort, whittle_clustering]
        mixing: orthogonal
        octaves: [8, 11]
        replicates: 200
        sample_sizes: [2^16]
      sort_3:
        hurst:
          sizes: [2, 2, 2]
          values: [0.4, 0.6, 0.8]
        methods: [sort, whittle_clustering]
        mixing: orthogonal
        octaves: [8, 11]
        replicates: 200
        sample_sizes: [2^16]
      sort_4:
        hurst:
          sizes: [1, 3, 2]
          values: [0.4, 0.6, 0.8]
        methods: [sort, whittle_clustering]
        mixing: orthogonal
        octaves: [8, 11]
        replicates: 200
        sample_sizes: [2^16]
    seed: 2702
    tables:
      coverage:
        columns: n_samples
        decimals: 2
        labels: {coverage_when_right: Coverage of the spectral count's 95% intervals where its groups are right}
        rows: scenario
        value: coverage_when_right
      right_count:
        decimals: 2
        rows: [scenario, n_samples]
        value: correct_count_rate
