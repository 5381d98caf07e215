seed: 0
studies:
  invariant_calibration:
    alpha: 0.05
    correlation: 0.5
    description: Level and power of the mixing-invariant test.
    hurst:
      sizes: [m]
      values: [h]
    methods: [invariant_test]
    mixing: gaussian
    octaves: [3, log2(N) - 5]
    outputs: calibration
    replicates: 2000
    resamples: 0
    sample_sizes: [2^12, 2^14]
    scenarios:
      clustered:
        innovations: clustered
        replicates: 500
        sweep:
          h: [0.3, 0.7]
          m: [2, 4, 10, 20]
      gaussian:
        sweep:
          h: [0.3, 0.7]
          m: [2, 4, 10, 20]
      heavy_tailed:
        innovations: heavy_tailed
        replicates: 500
        sweep:
          h: [0.3, 0.7]
          m: [2, 4, 10, 20]
      power:
        hurst:
          sizes: [m / 2, m / 2]
          values: [0.7, 0.7 + gap]
        methods: [invariant_test, chi2]
        replicates: 1000
        resamples: 500
        sample_sizes: [2^14]
        sweep:
          gap: [0.025, 0.05, 0.1]
          m: [4, 10]
          octaves:
          - [3, 9]
          - [6, 9]
