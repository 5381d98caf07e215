# The evidence for the section on asymmetry in docs/config.md.
studies:
  asymmetry:
    description: Whether each built-in test keeps its level when the sources lead one another.
    outputs: none
    seed: 2901
    replicates: 1000
    quick_replicates: 2
    alpha: 0.05
    sample_sizes: [2^13]
    octaves: [3, 7]
    correlation: 0.3
    mixing: orthogonal
    methods: [chi2, pair, dip, invariant_test, whittle_test, sort, sort_folded, graph]
    sweep: {share: [0, 0.95]}  # of the largest asymmetry that exists, which each scenario gives
    scenarios:
      m2_rough: &two {hurst: [0.3, 0.3], asymmetry: 1.3129 * share, methods: [chi2, pair, invariant_test, whittle_test]}
      m2_smooth: {<<: *two, hurst: [0.8, 0.8], asymmetry: 0.693 * share}
      m6_rough: {hurst: {values: [0.3], sizes: [6]}, asymmetry: 0.4016 * share}
      m6_smooth: {hurst: {values: [0.8], sizes: [6]}, asymmetry: 0.212 * share}
    figures:
      level:
        y: rejection_rate
        x: method
        colour: share
        panels: scenario
        labels:
          x: Method
          share: Share of the largest asymmetry
          m2_rough: M = 2, H = 0.3
          m2_smooth: M = 2, H = 0.8
          m6_rough: M = 6, H = 0.3
          m6_smooth: M = 6, H = 0.8
          chi2: χ²
          invariant_test: invariant
          whittle_test: spectral
          sort_folded: sort, folded
    tables:
      levels: {value: rejection_rate, rows: [method, scenario], columns: share}
