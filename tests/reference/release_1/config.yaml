# The results beside this file were made from it by commit d31330a. Neither may change.
seed: 7
studies:
  kept:
    replicates: 3
    batch_size: 2
    resamples: 30
    sample_sizes: [2048]
    octaves: [2, 5]
    correlation: 0.3
    mixing: gaussian
    alpha: [0.05, 0.2]
    outputs: none
    methods: [chi2, graph]
    scenarios:
      everything:
        hurst: [0.8, 0.4, 0.8, 0.4]
        estimators: [eigen_bc, eigen, univariate]
        methods: [pair, chi2, dip, sort, sort_folded, graph, silverman, invariant_test, invariant_clustering]
      swept: {hurst: [0.5, 0.5 + gap], sweep: {gap: [0, 0.2], mixing: [orthogonal, [[1, 0.5], [0, 1]]]}}
      drawn: {hurst: {values: [0.5, 0.7], draw: 3}, wavelet: db2, weights: uniform, block_length: 3}
      stressed: {hurst: [0.6, 0.7], noise: 0.5, sweep: {innovations: [heavy_tailed, clustered]}}
      example: {hurst: [0.6, 0.7], methods: [example], replicates: 1, sample_sizes: [512], octaves: [2, 4]}
  blamed:  # eigen_bc fails here, and that release marked univariate as failed too
    replicates: 2
    resamples: 30
    sample_sizes: [2048]
    octaves: [2, 5]
    outputs: none
    estimators: [univariate, eigen_bc]
    scenarios:
      singular: {hurst: [0.5, 0.5], mixing: [[1, 1], [1, 1.0000000001]]}
