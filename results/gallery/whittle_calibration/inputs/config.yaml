seed: 0
studies:
  whittle_calibration:
    alpha: 0.05
    correlation: 0.5
    description: The level of the spectral test, and the accuracy of the spectral count and of its intervals.
    estimators: [whittle]
    figures:
      level:
        y: rejection_rate
        x: h
        colour: m
        panels: scenario
        where:
          scenario: [gaussian, heavy_tailed, clustered, white_noise]
        labels: {x: Hurst exponent, m: M, gaussian: Gaussian, heavy_tailed: Heavy tails, clustered: Bursts, white_noise: With
            white noise}
    hurst:
      sizes: [m]
      values: [h]
    methods: [whittle_test]
    mixing: gaussian
    octaves: [2, 4]
    outputs: none
    quick_replicates: 2
    replicates: 1000
    sample_sizes: [2^10]
    scenarios:
      clustered:
        innovations: clustered
        sweep:
          h: [0.1, 0.5, 0.9]
          m: [2, 7, 20]
      gaussian:
        sweep:
          h: [0.1, 0.5, 0.9]
          m: [2, 7, 20]
      heavy_tailed:
        innovations: heavy_tailed
        sweep:
          h: [0.1, 0.5, 0.9]
          m: [2, 7, 20]
      longer:
        replicates: 600
        sample_sizes: [2^12]
        sweep:
          h: [0.1, 0.5, 0.9]
          innovations: [gaussian, heavy_tailed, clustered]
          m: [7]
      six_exponents:
        correlation: 0.3
        hurst: {count: 6, from: 0.3, to: 0.8}
        methods: [whittle_clustering]
        replicates: 200
        sample_sizes: [2^14]
      three_groups:
        hurst:
          sizes: [2, 2, 2]
          values: [0.4, 0.6, 0.8]
        methods: [whittle_clustering]
        replicates: 400
        sample_sizes: [2^11]
      white_noise:
        methods:
        - {noise: true, use: whittle_test}
        noise: 0.5
        replicates: 600
        sweep:
          h: [0.1, 0.5, 0.9]
          m: [2, 7, 20]
    seed: 1902
