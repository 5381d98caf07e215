seed: 0
studies:
  sort_fresh:
    alpha: [0.01, 0.05, 0.1]
    correlation: 0.5
    description: The sort paper's Scenario 1, on fresh replicates.
    methods: [sort]
    mixing: orthogonal
    octaves: [8, 11]
    outputs: none
    quick_replicates: 2
    replicates: 5000
    sample_sizes: [2^16]
    scenarios:
      scenario1:
        hurst:
          sizes: [6]
          values: [0.8]
    seed: 1001
