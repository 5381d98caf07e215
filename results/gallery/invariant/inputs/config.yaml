seed: 0
studies:
  invariant:
    alpha: 0.05
    correlation: 0.5
    description: The mixing-invariant methods beside the papers', on the same realizations at two ranges of octaves.
    methods: [invariant_test, invariant_clustering, pair, chi2, dip, sort, sort_folded, graph, silverman]
    mixing: gaussian
    outputs: comparison
    quick_replicates: 2
    replicates: 100
    sample_sizes: [2^16]
    scenarios:
      all_distinct:
        hurst: {count: 6, from: 0.3, to: 0.8}
      clustered_equal:
        hurst:
          sizes: [6]
          values: [0.8]
        innovations: clustered
      clustered_split:
        hurst:
          sizes: [3, 3]
          values: [0.6, 0.8]
        innovations: clustered
      heavy_tailed_equal:
        hurst:
          sizes: [6]
          values: [0.8]
        innovations: heavy_tailed
      heavy_tailed_split:
        hurst:
          sizes: [3, 3]
          values: [0.6, 0.8]
        innovations: heavy_tailed
      m20_scenario1:
        correlation: 0.4
        hurst:
          sizes: [20]
          values: [0.8]
        replicates: 400
      m20_scenario2:
        correlation: 0.4
        hurst:
          sizes: [10, 10]
          values: [0.6, 0.8]
      m20_scenario3:
        correlation: 0.4
        hurst:
          sizes: [7, 7, 6]
          values: [0.4, 0.6, 0.8]
      m20_scenario4:
        correlation: 0.4
        hurst:
          sizes: [13, 6, 1]
          values: [0.4, 0.6, 0.8]
      m6_scenario1:
        hurst:
          sizes: [6]
          values: [0.8]
        replicates: 1000
      m6_scenario2:
        hurst:
          sizes: [3, 3]
          values: [0.6, 0.8]
      m6_scenario3:
        hurst:
          sizes: [2, 2, 2]
          values: [0.4, 0.6, 0.8]
      m6_scenario4:
        hurst:
          sizes: [1, 3, 2]
          values: [0.4, 0.6, 0.8]
      noisy_equal:
        hurst:
          sizes: [6]
          values: [0.8]
        noise: 0.5
      noisy_split:
        hurst:
          sizes: [3, 3]
          values: [0.6, 0.8]
        noise: 0.5
      small_gap:
        hurst:
          sizes: [3, 3]
          values: [0.7, 0.75]
      strong_correlation:
        correlation: 0.9
        hurst:
          sizes: [3, 3]
          values: [0.7, 0.8]
      two_octaves:
        hurst:
          sizes: [2, 2, 2]
          values: [0.4, 0.6, 0.8]
        sweep:
          octaves:
          - [7, 8]
          - [4, 5]
    sweep:
      octaves:
      - [6, 8]
      - [4, 10]
    synthesis: full
