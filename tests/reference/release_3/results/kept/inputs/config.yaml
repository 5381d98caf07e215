plugins: [mine.py]
studies:
  kept:
    alpha: 0.05
    estimators: [eigen_bc, whittle]
    methods: [chi2, spread, whittle_test, invariant_test, whittle_clustering, invariant_clustering, verdict]
    mixing: gaussian
    octaves: [3, 7]
    outputs: none
    replicates: 3
    resamples: 40
    scenarios:
      correlated:
        correlation: 0.55
        hurst:
          sizes: [3, 3, 3]
          values: [0.4, 0.6, 0.8]
        methods: [whittle_test, whittle_clustering]
        sample_sizes: [2^16]
      easy:
        hurst: [0.4, 0.8, 0.8]
        sample_sizes: [2^12]
