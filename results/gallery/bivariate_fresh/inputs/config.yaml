seed: 0
studies:
  bivariate_fresh:
    alpha: 0.05
    correlation: -0.6
    description: The bivariate paper's level, spread and power, on fresh replicates.
    estimators: [eigen]
    hurst: [0.8 - gap, 0.8]
    methods: [pair]
    mixing:
    - [0.69, 0.31]
    - [0.07, -0.93]
    octaves: [5, log2(N) - 5]
    outputs: none
    quick_replicates: 2
    replicates: 5000
    sample_sizes: [2^12, 2^14, 2^16]
    scenarios:
      sizes:
        sweep:
          gap: {from: 0, step: 0.05, to: 0.4}
    seed: 1001
