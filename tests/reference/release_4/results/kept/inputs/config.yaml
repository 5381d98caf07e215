plugins: [mine.py]
studies:
  kept:
    alpha: 0.05
    methods: [chi2, whittle_clustering]
    octaves: [2, 4]
    outputs: none
    replicates: 100
    resamples: 40
    sample_sizes: [512]
    scenarios:
      fixed:
        hurst: [0.4, 0.8]
      searched:
        hurst: [0.5, 0.8]
        methods: [chi2]
        replicates: 20
        solve: {rejection_rate: 0.5}
        statistics: []
    statistics: [rare, doubted]
