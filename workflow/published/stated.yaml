# The papers' own cells. Whatever else a study of one of them has is an addition, which changes none of its numbers.
studies:
  bivariate:
    estimators: [eigen]
    methods: [pair]
    octaves: [5, log2(N) - 5]
    mixing: [[0.69, 0.31], [0.07, -0.93]]
    correlation: -0.6
    hurst: [0.8 - gap, 0.8]
    sample_sizes: [2^14]
    sweep: {gap: {from: 0, to: 0.4, step: 0.05}}
    scenarios:
      sizes: {sample_sizes: [2^12, 2^14, 2^16]}
      correlations: {sweep: {correlation: [-0.4, 0, 0.4, 0.8]}}
      example: {methods: [example], synthesis: full, sweep: {gap: [0.4]}}

  equality:
    methods: [chi2]
    sample_sizes: [2^14, 2^16, 2^18]
    octaves: [6, log2(N) - 5]
    correlation: 0.5
    mixing: orthogonal
    skip_nonexistent: true  # at M = 10, no process has the paper's widest gaps
    scenarios:
      m4_null: {hurst: {values: [0.7], sizes: [4]}}
      m10_null: {hurst: {values: [0.7], sizes: [10]}}
      m4_scenario1a: {hurst: {values: [0.5, 0.5 + gap], sizes: [2, 2]}, sweep: &wide {gap: {from: 0, to: 0.4, step: 0.05}}}
      m4_scenario1b: {hurst: {values: [0.5, 0.5 + gap], sizes: [1, 3]}, sweep: *wide}
      m10_scenario1a: {hurst: {values: [0.5, 0.5 + gap], sizes: [5, 5]}, sweep: *wide}
      m10_scenario1b: {hurst: {values: [0.5, 0.5 + gap], sizes: [2, 8]}, sweep: *wide}
      m4_scenario2:
        hurst: &ladder [0.5, 0.5 + gap, 0.5 + 2*gap, 0.5 + 3*gap]
        sweep: &narrow {gap: [0, 0.02, 0.04, 0.06, 0.08, 0.1, 0.13]}
      m10_scenario2: {hurst: {values: *ladder, sizes: [2, 3, 2, 3]}, sweep: *narrow}

  sort:
    methods: [sort]
    sample_sizes: [2^16]
    octaves: [8, 11]
    correlation: 0.5
    mixing: orthogonal
    scenarios:
      scenario1: {hurst: &m6_1 {values: [0.8], sizes: [6]}}
      scenario2: {hurst: &m6_2 {values: [0.6, 0.8], sizes: [3, 3]}}
      scenario3: {hurst: &m6_3 {values: [0.4, 0.6, 0.8], sizes: [2, 2, 2]}}
      scenario4: {hurst: &m6_4 {values: [0.4, 0.6, 0.8], sizes: [1, 3, 2]}}
      example: {hurst: *m6_2, methods: [example]}

  graph:
    methods: [graph, sort, sort_folded]
    sample_sizes: [2^16, 2^18]
    octaves: [log2(N) - 10, log2(N) - 8]
    correlation: 0.5
    sweep: {mixing: [near_diagonal, orthogonal]}  # the paper's own matrix is unpublished
    scenarios:
      m6_scenario1: {hurst: *m6_1}
      m6_scenario2: {hurst: *m6_2}
      m6_scenario3: {hurst: *m6_3}
      m6_scenario4: {hurst: *m6_4}
      m20_scenario1: &m20 {hurst: {values: [0.8], sizes: [20]}, correlation: 0.4, mixing: near_diagonal}
      m20_scenario2: {<<: *m20, hurst: {values: [0.6, 0.8], sizes: [10, 10]}}
      m20_scenario3: {<<: *m20, hurst: {values: [0.4, 0.6, 0.8], sizes: [7, 7, 6]}}
      m20_scenario4: {<<: *m20, hurst: {values: [0.4, 0.6, 0.8], sizes: [13, 6, 1]}}

  dip:
    methods: [dip]
    wavelet: db2
    mixing: orthogonal
    hurst: {values: [0.6, 0.6 + gap], draw: m}
    sweep: {m: [16, 32, 64], gap: [0, 0.025, 0.05, 0.075, 0.1, 0.15, 0.2]}
    scenarios:  # c = M · 2^j2 / N is 1/8 or 1/4
      c8_coarse: {sample_sizes: [8 * m^2], octaves: [log2(M) - 2, log2(M)]}
      c8_fine: {sample_sizes: [4 * m^2], octaves: [log2(M) - 3, log2(M) - 1]}
      c4_coarse: {sample_sizes: [4 * m^2], octaves: [log2(M) - 2, log2(M)]}
      c4_fine: {sample_sizes: [2 * m^2], octaves: [log2(M) - 3, log2(M) - 1]}
