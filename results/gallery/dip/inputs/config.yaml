seed: 0
studies:
  dip:
    alpha: [0.01, 0.05, 0.1, 0.15, 0.2, 0.25]
    description: Testing unimodality in high dimension (Lucas, Abry, Wendt, Didier and Orejola).
    hurst:
      draw: m
      values: [0.6, 0.6 + gap]
    methods: [dip]
    mixing: orthogonal
    outputs: dip
    quick_replicates: floor(40000 / M^2)
    replicates: 100
    scenarios:
      c4_coarse:
        octaves: [log2(M) - 2, log2(M)]
        sample_sizes: [4 * m^2]
      c4_fine:
        octaves: [log2(M) - 3, log2(M) - 1]
        sample_sizes: [2 * m^2]
      c8_coarse:
        octaves: [log2(M) - 2, log2(M)]
        sample_sizes: [8 * m^2]
      c8_fine:
        octaves: [log2(M) - 3, log2(M) - 1]
        sample_sizes: [4 * m^2]
    sweep:
      gap: [0, 0.025, 0.05, 0.075, 0.1, 0.15, 0.2]
      m: [16, 32, 64]
    wavelet: db2
