seed: 0
studies:
  graph:
    alpha: 0.05
    correlation: 0.5
    description: Counting exponents by graph clustering (Lucas, Wendt, Abry and Didier).
    methods: [graph, sort, sort_folded]
    octaves: [log2(N) - 10, log2(N) - 8]
    outputs: graph
    quick_replicates: 250
    replicates: 1000
    sample_sizes: [2^16, 2^18]
    scenarios:
      m20_scenario1:
        correlation: 0.4
        hurst:
          sizes: [20]
          values: [0.8]
        mixing: near_diagonal
        replicates: 100
      m20_scenario2:
        correlation: 0.4
        hurst:
          sizes: [10, 10]
          values: [0.6, 0.8]
        mixing: near_diagonal
        replicates: 100
      m20_scenario3:
        correlation: 0.4
        hurst:
          sizes: [7, 7, 6]
          values: [0.4, 0.6, 0.8]
        mixing: near_diagonal
        replicates: 100
      m20_scenario4:
        correlation: 0.4
        hurst:
          sizes: [13, 6, 1]
          values: [0.4, 0.6, 0.8]
        mixing: near_diagonal
        replicates: 100
      m6_scenario1:
        alpha: [0.01, 0.05, 0.1, 0.15, 0.2]
        hurst:
          sizes: [6]
          values: [0.8]
      m6_scenario2:
        hurst:
          sizes: [3, 3]
          values: [0.6, 0.8]
      m6_scenario3:
        hurst:
          sizes: [2, 2, 2]
          values: [0.4, 0.6, 0.8]
      m6_scenario4:
        hurst:
          sizes: [1, 3, 2]
          values: [0.4, 0.6, 0.8]
    sweep:
      mixing: [near_diagonal, orthogonal]
