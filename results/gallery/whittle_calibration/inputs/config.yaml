seed: 0
studies:
  whittle_calibration:
    description: The level of the spectral test, and the accuracy of the spectral count and of its intervals.
    outputs: none
    seed: 1902
    replicates: 1000
    quick_replicates: 2
    estimators: [whittle]
    methods: [whittle_test]
    alpha: 0.05
    sample_sizes: [2^10]
    octaves: [2, 4]
    correlation: 0.5
    mixing: gaussian
    hurst:
      values: [h]
      sizes: [m]
    scenarios:
      gaussian:
        sweep:
          h: [0.1, 0.5, 0.9]
          m: [2, 7, 20]
      heavy_tailed:
        sweep:
          h: [0.1, 0.5, 0.9]
          m: [2, 7, 20]
        innovations: heavy_tailed
      clustered:
        sweep:
          h: [0.1, 0.5, 0.9]
          m: [2, 7, 20]
        innovations: clustered
      longer:
        sweep:
          h: [0.1, 0.5, 0.9]
          m: [7]
          innovations: [gaussian, heavy_tailed, clustered]
        sample_sizes: [2^12]
        replicates: 600
      white_noise:
        sweep:
          h: [0.1, 0.5, 0.9]
          m: [2, 7, 20]
        noise: 0.5
        methods:
        - {use: whittle_test, noise: true}
        replicates: 600
      three_groups:
        hurst:
          values: [0.4, 0.6, 0.8]
          sizes: [2, 2, 2]
        methods: [whittle_clustering]
        sample_sizes: [2^11]
        replicates: 400
      six_exponents:
        hurst: {from: 0.3, to: 0.8, count: 6}
        methods: [whittle_clustering]
        sample_sizes: [2^14]
        replicates: 200
        correlation: 0.3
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
