seed: 0
studies:
  equality_causes:
    alpha: 0.05
    description: The equality paper's Scenario 1a, with fixed octaves and eigenvalues far apart.
    methods: [chi2]
    octaves: [6, 8]
    outputs: none
    quick_replicates: 2
    replicates: 1000
    sample_sizes: [2^16, 2^18]
    scenarios:
      m10_scenario1a:
        hurst:
          sizes: [5, 5]
          values: [0.5, 0.5 + gap]
        variances: [1, 9, 9^2, 9^3, 9^4, 9^5, 9^6, 9^7, 9^8, 9^9]
      m4_scenario1a:
        hurst:
          sizes: [2, 2]
          values: [0.5, 0.5 + gap]
        mixing:
        - [1, 0, 0, 0]
        - [0, 4, 0, 0]
        - [0, 0, 16, 0]
        - [0, 0, 0, 64]
    sweep:
      gap: [0.05, 0.1]
