seed: 0
studies:
  equality_causes:
    description: The equality paper's Scenario 1a with fixed octaves and eigenvalues far apart, and its settings
      under a decaying correlation.
    outputs: none
    replicates: 1000
    quick_replicates: 2
    methods: [chi2]
    alpha: 0.05
    sample_sizes: [2^16, 2^18]
    octaves: [6, 8]
    scenarios:
      m4_scenario1a:
        hurst:
          values: [0.5, 0.5 + gap]
          sizes: [2, 2]
        sweep:
          gap: [0.05, 0.1]
        mixing:
        - [1, 0, 0, 0]
        - [0, 4, 0, 0]
        - [0, 0, 16, 0]
        - [0, 0, 0, 64]
      m10_scenario1a:
        hurst:
          values: [0.5, 0.5 + gap]
          sizes: [5, 5]
        variances: [1, 9, 9^2, 9^3, 9^4, 9^5, 9^6, 9^7, 9^8, 9^9]
        sweep:
          gap: [0.05, 0.1]
      toeplitz_null:
        hurst:
          values: [0.7]
          sizes: [m]
        correlation: {toeplitz: 0.5}
        mixing: orthogonal
        sample_sizes: [2^14, 2^16]
        octaves: [6, log2(N) - 5]
        sweep:
          m: [4, 10]
      toeplitz_scenario1a:
        hurst:
          values: [0.5, 0.5 + 0.1 * (2^16 / N)^0.5]
          sizes: [m / 2, m / 2]
        correlation: {toeplitz: 0.5}
        mixing: orthogonal
        sample_sizes: [2^16, 2^18]
        octaves: [6, log2(N) - 5]
        sweep:
          m: [4, 10]
