seed: 0
studies:
  efficiency:
    description: How far each method is from the Cramér-Rao bound, and how many samples it needs to count right.
    outputs: efficiency
    seed: 1901
    replicates: 60
    quick_replicates: 1
    alpha: 0.05
    sample_sizes: [2^9, 2^10, 2^11, 2^12, 2^13, 2^14, 2^15, 2^16]
    synthesis: full
    hurst:
      values: [0.4, 0.6, 0.8]
      sizes: [2, 2, 2]
    correlation: 0.5
    mixing: orthogonal
    octaves: [2, log2(N) - 5]
    solve: {correct_count_rate: 0.8}
    solve_up_to: 2^16
    scenarios:
      three_spectral:
        estimators: [whittle]
        methods: [whittle_clustering]
        sweep:
          mixing: [orthogonal, gaussian]
      three_invariant:
        estimators: [whittle]
        methods: [invariant_clustering]
        replicates: 30
        octaves: ['min(first, log2(N) - 7)', log2(N) - 5]
        sweep:
          mixing: [orthogonal, gaussian]
          first: [1, 3, 5]
      three_papers:
        methods: [graph, sort]
        octaves: ['max(1, log2(N) - coarse - width)', 'max(2, log2(N) - coarse)']
        sweep:
          mixing: [orthogonal, gaussian]
          coarse: [5, 7]
          width: [2, 4, 6]
      three_graph:
        methods: [graph]
        octaves: ['max(1, log2(N) - coarse - width)', 'max(2, log2(N) - coarse)']
        sweep:
          coarse: [5]
          width: [4]
        replicates: 400
      six_spectral:
        estimators: [whittle]
        methods: [whittle_clustering]
        sweep: {}
        hurst: {from: 0.3, to: 0.8, count: 6}
        correlation: 0.3
      six_invariant:
        estimators: [whittle]
        methods: [invariant_clustering]
        replicates: 30
        octaves: ['min(first, log2(N) - 7)', log2(N) - 5]
        sweep:
          first: [1, 3, 5]
        hurst: {from: 0.3, to: 0.8, count: 6}
        correlation: 0.3
      six_papers:
        methods: [graph, sort]
        octaves: ['max(1, log2(N) - coarse - width)', 'max(2, log2(N) - coarse)']
        sweep:
          coarse: [5, 7]
          width: [2, 4, 6]
        hurst: {from: 0.3, to: 0.8, count: 6}
        correlation: 0.3
      flawed_spectral:
        estimators: [whittle]
        methods:
        - whittle_clustering
        - use: whittle_clustering
          name: whittle_from_octave_4
          octaves: [4, 16]
        replicates: 30
        sweep:
          model:
          - {use: short_memory, phi: 0.5, sources: 1}
          - filtered
      flawed_invariant:
        estimators: [whittle]
        methods: [invariant_clustering]
        replicates: 30
        octaves: ['min(first, log2(N) - 7)', log2(N) - 5]
        sweep:
          model:
          - {use: short_memory, phi: 0.5, sources: 1}
          - filtered
          first: [1, 3, 5]
      flawed_papers:
        methods: [graph, sort]
        octaves: ['max(1, log2(N) - coarse - width)', 'max(2, log2(N) - coarse)']
        sweep:
          model:
          - {use: short_memory, phi: 0.5, sources: 1}
          - filtered
          coarse: [5, 7]
          width: [2, 4, 6]
