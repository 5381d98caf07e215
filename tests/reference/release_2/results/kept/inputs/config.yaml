plugins: [mine.py]
studies:
  kept:
    alpha: [0.05, 0.1]
    estimators: [eigen_bc, shrunk]
    methods:
    - chi2
    - graph
    - spread
    - {estimator: shrunk, name: squared, power: 2, use: spread}
    - by_level
    mixing: gaussian
    octaves: [2, 5]
    outputs: none
    replicates: 3
    resamples: 40
    sample_sizes: [2048]
    scenarios:
      noisy:
        hurst: [0.7, 0.7]
        model: sensor_noise
      plain:
        hurst: [0.4, 0.8, 0.8]
      tilted:
        hurst: [0.7, 0.7]
        model: {slope: 0.1, use: tilted}
