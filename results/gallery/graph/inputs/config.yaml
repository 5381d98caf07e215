seed: 0
studies:
  graph:
    description: Counting exponents by graph clustering (Lucas, Wendt, Abry and Didier).
    outputs: graph
    replicates: 1000
    quick_replicates: 250
    methods: [graph, sort, sort_folded]
    alpha: 0.05
    sample_sizes: [2^16, 2^18]
    octaves: [log2(N) - 10, log2(N) - 8]
    correlation: 0.5
    sweep:
      mixing: [near_diagonal, orthogonal]
    scenarios:
      m6_scenario1:
        hurst:
          values: [0.8]
          sizes: [6]
        alpha: [0.01, 0.05, 0.1, 0.15, 0.2]
      m6_scenario2:
        hurst:
          values: [0.6, 0.8]
          sizes: [3, 3]
      m6_scenario3:
        hurst:
          values: [0.4, 0.6, 0.8]
          sizes: [2, 2, 2]
      m6_scenario4:
        hurst:
          values: [0.4, 0.6, 0.8]
          sizes: [1, 3, 2]
      m20_scenario1:
        hurst:
          values: [0.8]
          sizes: [20]
        correlation: 0.4
        replicates: 100
        mixing: near_diagonal
      m20_scenario2:
        hurst:
          values: [0.6, 0.8]
          sizes: [10, 10]
        correlation: 0.4
        replicates: 100
        mixing: near_diagonal
      m20_scenario3:
        hurst:
          values: [0.4, 0.6, 0.8]
          sizes: [7, 7, 6]
        correlation: 0.4
        replicates: 100
        mixing: near_diagonal
      m20_scenario4:
        hurst:
          values: [0.4, 0.6, 0.8]
          sizes: [13, 6, 1]
        correlation: 0.4
        replicates: 100
        mixing: near_diagonal
