plugins: [mine.py]
studies:
  kept:
    replicates: 100
    resamples: 40
    sample_sizes: [512]
    octaves: [2, 4]
    alpha: 0.05
    outputs: none
    methods: [chi2, whittle_clustering]
    statistics: [rare, doubted]
    scenarios:
      fixed: {hurst: [0.4, 0.8]}
      searched: {hurst: [0.5, 0.8], methods: [chi2], statistics: [], replicates: 20, solve: {rejection_rate: 0.5}}
