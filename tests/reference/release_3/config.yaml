plugins: [mine.py]
studies:
  kept:
    replicates: 3
    resamples: 40
    octaves: [3, 7]
    alpha: 0.05
    mixing: gaussian
    outputs: none
    estimators: [eigen_bc, whittle]
    methods: [chi2, spread, whittle_test, invariant_test, whittle_clustering, invariant_clustering, verdict]
    scenarios:
      easy: {hurst: [0.4, 0.8, 0.8], sample_sizes: [2^12]}
      correlated:  # where that commit's search misplaced sources
        hurst: {values: [0.4, 0.6, 0.8], sizes: [3, 3, 3]}
        correlation: 0.55
        sample_sizes: [2^16]
        methods: [whittle_test, whittle_clustering]
