seed: 0
studies:
  equality_fresh:
    alpha: [0.005, 0.01, 0.05, 0.1, 0.15]
    correlation: 0.5
    description: The equality paper's level, and its power at two equal values of gap × √N, on fresh replicates.
    methods: [chi2]
    mixing: orthogonal
    octaves: [6, log2(N) - 5]
    outputs: none
    quick_replicates: 2
    replicates: 5000
    sample_sizes: [2^14, 2^16]
    scenarios:
      m10_null:
        hurst:
          sizes: [10]
          values: [0.7]
      m4_null:
        hurst:
          sizes: [4]
          values: [0.7]
        replicates: 16000
      m4_scenario1a:
        hurst:
          sizes: [2, 2]
          values: [0.5, 0.5 + gap]
        sample_sizes: [2^16 / (10 * gap)^2]
        sweep:
          gap: [0.05, 0.1]
    seed: 1001
