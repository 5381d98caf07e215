plugins: [mine.py]
studies:
  kept:
    replicates: 3
    resamples: 40
    sample_sizes: [2048]
    octaves: [2, 5]
    alpha: [0.05, 0.1]
    mixing: gaussian
    outputs: none
    estimators: [eigen_bc, shrunk]
    methods: [chi2, graph, spread, {use: spread, name: squared, power: 2, estimator: shrunk}, by_level]
    scenarios:
      plain: {hurst: [0.4, 0.8, 0.8]}
      tilted: {hurst: [0.7, 0.7], model: {use: tilted, slope: 0.1}}
      noisy: {hurst: [0.7, 0.7], model: sensor_noise}
