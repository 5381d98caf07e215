seed: 0
studies:
  sort_causes:
    alpha: 0.05
    correlation: 0.5
    description: The sort paper's Table 1 under other settings, and the law of its gaps.
    hurst:
      sizes: [6]
      values: [0.8]
    methods: [sort]
    octaves: [6, 11]
    outputs: none
    quick_replicates: 2
    replicates: 1000
    sample_sizes: [2^16]
    scenarios:
      near_diagonal:
        mixing: near_diagonal
        replicates: 2000
        sweep:
          mixing_draw: {from: 1, step: 1, to: 20}
      orthogonal: {mixing: orthogonal}
      six_independent:
        correlation: 0
        estimators: [univariate]
        replicates: 5000
        resamples: 20
      two_independent:
        correlation: 0
        estimators: [univariate]
        hurst: [0.8, 0.8]
        replicates: 5000
        resamples: 20
      uncorrected:
        estimators: [eigen]
        mixing: orthogonal
