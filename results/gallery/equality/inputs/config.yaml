seed: 0
studies:
  equality:
    alpha: [0.005, 0.01, 0.05, 0.1, 0.15]
    correlation: 0.5
    description: Testing that all exponents are equal (Lucas, Abry, Wendt and Didier, EUSIPCO 2021).
    methods: [chi2]
    mixing: orthogonal
    octaves: [6, log2(N) - 5]
    outputs: equality
    quick_replicates: min(250, floor(2^26 / (M * N)))
    replicates: 1000
    sample_sizes: [2^14, 2^16, 2^18]
    scenarios:
      m10_null:
        hurst:
          sizes: [10]
          values: [0.7]
        quick_replicates: 250
      m10_scenario1a:
        hurst:
          sizes: [5, 5]
          values: [0.5, 0.5 + gap]
        sweep:
          gap: {from: 0, step: 0.05, to: 0.4}
      m10_scenario1b:
        hurst:
          sizes: [2, 8]
          values: [0.5, 0.5 + gap]
        sweep:
          gap: {from: 0, step: 0.05, to: 0.4}
      m10_scenario2:
        hurst:
          sizes: [2, 3, 2, 3]
          values: [0.5, 0.5 + gap, 0.5 + 2*gap, 0.5 + 3*gap]
        sweep:
          gap: [0, 0.02, 0.04, 0.06, 0.08, 0.1, 0.13]
      m4_null:
        hurst:
          sizes: [4]
          values: [0.7]
        quick_replicates: 250
      m4_scenario1a:
        hurst:
          sizes: [2, 2]
          values: [0.5, 0.5 + gap]
        sweep:
          gap: {from: 0, step: 0.05, to: 0.4}
      m4_scenario1b:
        hurst:
          sizes: [1, 3]
          values: [0.5, 0.5 + gap]
        sweep:
          gap: {from: 0, step: 0.05, to: 0.4}
      m4_scenario2:
        hurst: [0.5, 0.5 + gap, 0.5 + 2*gap, 0.5 + 3*gap]
        sweep:
          gap: [0, 0.02, 0.04, 0.06, 0.08, 0.1, 0.13]
    skip_nonexistent: true
