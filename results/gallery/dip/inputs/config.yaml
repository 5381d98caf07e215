seed: 0
studies:
  dip:
    description: Testing unimodality in high dimension (Lucas, Abry, Wendt, Didier and Orejola).
    outputs: dip
    replicates: 100
    quick_replicates: floor(40000 / M^2)
    methods: [dip]
    alpha: [0.01, 0.05, 0.1, 0.15, 0.2, 0.25]
    wavelet: db2
    mixing: orthogonal
    hurst:
      values: [0.6, 0.6 + gap]
      draw: m
    sweep:
      m: [16, 32, 64]
      gap: [0, 0.025, 0.05, 0.075, 0.1, 0.15, 0.2]
    scenarios:
      c8_coarse:
        sample_sizes: [8 * m^2]
        octaves: [log2(M) - 2, log2(M)]
      c8_fine:
        sample_sizes: [4 * m^2]
        octaves: [log2(M) - 3, log2(M) - 1]
      c4_coarse:
        sample_sizes: [4 * m^2]
        octaves: [log2(M) - 2, log2(M)]
      c4_fine:
        sample_sizes: [2 * m^2]
        octaves: [log2(M) - 3, log2(M) - 1]
