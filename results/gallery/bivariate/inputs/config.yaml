seed: 0
studies:
  bivariate:
    alpha: 0.05
    correlation: -0.6
    description: Testing the equality of two exponents (Wendt, Abry and Didier, SSP 2018).
    estimators: [eigen]
    hurst: [0.8 - gap, 0.8]
    methods: [pair]
    mixing:
    - [0.69, 0.31]
    - [0.07, -0.93]
    octaves: [5, log2(N) - 5]
    outputs: bivariate
    quick_replicates: 200
    replicates: 1000
    sample_sizes: [2^14]
    scenarios:
      correlations:
        sweep:
          correlation: [-0.4, 0, 0.4, 0.8]
      example:
        methods: [example]
        replicates: 1
        sweep:
          gap: [0.4]
        synthesis: full
      sizes:
        sample_sizes: [2^12, 2^14, 2^16]
    sweep:
      gap: {from: 0, step: 0.05, to: 0.4}
