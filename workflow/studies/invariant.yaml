# The evidence for docs/invariant.md.
studies:
  invariant:
    description: The mixing-invariant methods beside the papers', on the same realizations at two ranges of octaves.
    outputs: comparison
    replicates: 100
    quick_replicates: 2
    methods: [invariant_test, invariant_clustering, pair, chi2, dip, sort, sort_folded, graph, silverman]
    alpha: 0.05
    sample_sizes: [2^16]
    synthesis: full  # so that both ranges see the same paths
    sweep: {octaves: [[6, 8], [4, 10]]}
    correlation: 0.5
    mixing: gaussian
    scenarios:
      m6_scenario1: {hurst: &m6_1 {values: [0.8], sizes: [6]}, replicates: 1000}  # an ARI near 1 − α needs many
      m6_scenario2: {hurst: &m6_2 {values: [0.6, 0.8], sizes: [3, 3]}}
      m6_scenario3: {hurst: &m6_3 {values: [0.4, 0.6, 0.8], sizes: [2, 2, 2]}}
      m6_scenario4: {hurst: {values: [0.4, 0.6, 0.8], sizes: [1, 3, 2]}}
      m20_scenario1: {hurst: {values: [0.8], sizes: [20]}, correlation: 0.4, replicates: 400}
      m20_scenario2: {hurst: {values: [0.6, 0.8], sizes: [10, 10]}, correlation: 0.4}
      m20_scenario3: {hurst: {values: [0.4, 0.6, 0.8], sizes: [7, 7, 6]}, correlation: 0.4}
      m20_scenario4: {hurst: {values: [0.4, 0.6, 0.8], sizes: [13, 6, 1]}, correlation: 0.4}
      small_gap: {hurst: {values: [0.7, 0.75], sizes: [3, 3]}}
      all_distinct: {hurst: {from: 0.3, to: 0.8, count: 6}}
      strong_correlation: {hurst: {values: [0.7, 0.8], sizes: [3, 3]}, correlation: 0.9}
      two_octaves: {hurst: *m6_3, sweep: {octaves: [[7, 8], [4, 5]]}}
      noisy_equal: {hurst: *m6_1, noise: 0.5}
      noisy_split: {hurst: *m6_2, noise: 0.5}
      heavy_tailed_equal: {hurst: *m6_1, innovations: heavy_tailed}
      heavy_tailed_split: {hurst: *m6_2, innovations: heavy_tailed}
      clustered_equal: {hurst: *m6_1, innovations: clustered}
      clustered_split: {hurst: *m6_2, innovations: clustered}

  invariant_calibration:
    description: Level and power of the mixing-invariant test.
    outputs: calibration
    replicates: 2000
    methods: [invariant_test]
    alpha: 0.05
    resamples: 0
    sample_sizes: [2^12, 2^14]
    octaves: [3, log2(N) - 5]
    correlation: 0.5
    mixing: gaussian
    hurst: {values: [h], sizes: [m]}
    scenarios:
      gaussian: {sweep: &levels {h: [0.3, 0.7], m: [2, 4, 10, 20]}}
      heavy_tailed: {sweep: *levels, innovations: heavy_tailed, replicates: 500}
      clustered: {sweep: *levels, innovations: clustered, replicates: 500}
      power:
        hurst: {values: [0.7, 0.7 + gap], sizes: [m / 2, m / 2]}
        sweep: {m: [4, 10], gap: [0.025, 0.05, 0.1], octaves: [[3, 9], [6, 9]]}
        sample_sizes: [2^14]
        methods: [invariant_test, chi2]
        resamples: 500
        replicates: 1000
