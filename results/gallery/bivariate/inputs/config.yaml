seed: 0
studies:
  bivariate:
    description: Testing the equality of two exponents (Wendt, Abry and Didier, SSP 2018).
    outputs: bivariate
    replicates: 1000
    quick_replicates: 200
    estimators: [eigen]
    methods: [pair]
    alpha: 0.05
    octaves: [5, log2(N) - 5]
    mixing:
    - [0.69, 0.31]
    - [0.07, -0.93]
    correlation: -0.6
    hurst: [0.8 - gap, 0.8]
    sample_sizes: [2^14]
    sweep:
      gap: {from: 0, to: 0.4, step: 0.05}
    scenarios:
      sizes:
        sample_sizes: [2^12, 2^14, 2^16]
      correlations:
        sweep:
          correlation: [-0.4, 0, 0.4, 0.8]
      example:
        methods: [example]
        replicates: 1
        synthesis: full
        sweep:
          gap: [0.4]
