seed: 0
studies:
  equality:
    description: Testing that all exponents are equal (Lucas, Abry, Wendt and Didier, EUSIPCO 2021).
    outputs: equality
    replicates: 1000
    quick_replicates: min(250, floor(2^26 / (M * N)))
    methods: [chi2]
    alpha: [0.005, 0.01, 0.05, 0.1, 0.15]
    sample_sizes: [2^14, 2^16, 2^18]
    octaves: [6, log2(N) - 5]
    correlation: 0.5
    mixing: orthogonal
    skip_nonexistent: true
    scenarios:
      m4_null:
        hurst:
          values: [0.7]
          sizes: [4]
        quick_replicates: 250
      m10_null:
        hurst:
          values: [0.7]
          sizes: [10]
        quick_replicates: 250
      m4_scenario1a:
        hurst:
          values: [0.5, 0.5 + gap]
          sizes: [2, 2]
        sweep:
          gap: {from: 0, to: 0.4, step: 0.05}
      m4_scenario1b:
        hurst:
          values: [0.5, 0.5 + gap]
          sizes: [1, 3]
        sweep:
          gap: {from: 0, to: 0.4, step: 0.05}
      m10_scenario1a:
        hurst:
          values: [0.5, 0.5 + gap]
          sizes: [5, 5]
        sweep:
          gap: {from: 0, to: 0.4, step: 0.05}
      m10_scenario1b:
        hurst:
          values: [0.5, 0.5 + gap]
          sizes: [2, 8]
        sweep:
          gap: {from: 0, to: 0.4, step: 0.05}
      m4_scenario2:
        hurst: [0.5, 0.5 + gap, 0.5 + 2*gap, 0.5 + 3*gap]
        sweep:
          gap: [0, 0.02, 0.04, 0.06, 0.08, 0.1, 0.13]
      m10_scenario2:
        hurst:
          values: [0.5, 0.5 + gap, 0.5 + 2*gap, 0.5 + 3*gap]
          sizes: [2, 3, 2, 3]
        sweep:
          gap: [0, 0.02, 0.04, 0.06, 0.08, 0.1, 0.13]
