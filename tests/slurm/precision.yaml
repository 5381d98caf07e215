seed: 5
studies:
  precise:
    replicates: 400
    precision: {rejection_rate: 0.03}
    solve: {rejection_rate: 0.5}
    solve_up_to: 2048
    sample_sizes: [1024]
    octaves: [2, 5]
    methods: [chi2]
    alpha: 0.05
    outputs: none
    scenarios:
      split: {hurst: [0.5, 0.5 + gap], sweep: {gap: [0.15, 0.45]}}
