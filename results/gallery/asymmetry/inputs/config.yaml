seed: 0
studies:
  asymmetry:
    alpha: 0.05
    correlation: 0.3
    description: Whether each built-in test keeps its level when the sources lead one another.
    figures:
      level:
        y: rejection_rate
        x: method
        colour: share
        panels: scenario
        labels: {x: Method, share: Share of the largest asymmetry, m2_rough: 'M = 2, H = 0.3', m2_smooth: 'M = 2,
            H = 0.8', m6_rough: 'M = 6, H = 0.3', m6_smooth: 'M = 6, H = 0.8', chi2: χ², invariant_test: invariant,
          whittle_test: spectral, sort_folded: 'sort, folded'}
    methods: [chi2, pair, dip, invariant_test, whittle_test, sort, sort_folded, graph]
    mixing: orthogonal
    octaves: [3, 7]
    outputs: none
    quick_replicates: 2
    replicates: 1000
    sample_sizes: [2^13]
    scenarios:
      m2_rough:
        asymmetry: 1.3129 * share
        hurst: [0.3, 0.3]
        methods: [chi2, pair, invariant_test, whittle_test]
      m2_smooth:
        asymmetry: 0.693 * share
        hurst: [0.8, 0.8]
        methods: [chi2, pair, invariant_test, whittle_test]
      m6_rough:
        asymmetry: 0.4016 * share
        hurst:
          sizes: [6]
          values: [0.3]
      m6_smooth:
        asymmetry: 0.212 * share
        hurst:
          sizes: [6]
          values: [0.8]
    seed: 2901
    sweep:
      share: [0, 0.95]
    tables:
      levels:
        columns: share
        rows: [method, scenario]
        value: rejection_rate
