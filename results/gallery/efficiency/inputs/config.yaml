seed: 0
studies:
  efficiency:
    alpha: 0.05
    correlation: 0.5
    description: How far each method is from the Cramér-Rao bound, and how many samples it needs to count right.
    hurst:
      sizes: [2, 2, 2]
      values: [0.4, 0.6, 0.8]
    mixing: orthogonal
    octaves: [2, log2(N) - 5]
    outputs: efficiency
    quick_replicates: 1
    replicates: 60
    sample_sizes: [2^9, 2^10, 2^11, 2^12, 2^13, 2^14, 2^15, 2^16]
    scenarios:
      flawed_invariant:
        estimators: [whittle]
        methods: [invariant_clustering]
        octaves: ['min(first, log2(N) - 7)', log2(N) - 5]
        replicates: 30
        sweep:
          first: [1, 3, 5]
          model:
          - {phi: 0.5, sources: 1, use: short_memory}
          - filtered
      flawed_papers:
        methods: [graph, sort]
        octaves: ['max(1, log2(N) - coarse - width)', 'max(2, log2(N) - coarse)']
        sweep:
          coarse: [5, 7]
          model:
          - {phi: 0.5, sources: 1, use: short_memory}
          - filtered
          width: [2, 4, 6]
      flawed_spectral:
        estimators: [whittle]
        methods:
        - whittle_clustering
        - name: whittle_from_octave_4
          octaves: [4, 16]
          use: whittle_clustering
        replicates: 30
        sweep:
          model:
          - {phi: 0.5, sources: 1, use: short_memory}
          - filtered
      six_invariant:
        correlation: 0.3
        estimators: [whittle]
        hurst: {count: 6, from: 0.3, to: 0.8}
        methods: [invariant_clustering]
        octaves: ['min(first, log2(N) - 7)', log2(N) - 5]
        replicates: 30
        sweep:
          first: [1, 3, 5]
      six_papers:
        correlation: 0.3
        hurst: {count: 6, from: 0.3, to: 0.8}
        methods: [graph, sort]
        octaves: ['max(1, log2(N) - coarse - width)', 'max(2, log2(N) - coarse)']
        sweep:
          coarse: [5, 7]
          width: [2, 4, 6]
      six_spectral:
        correlation: 0.3
        estimators: [whittle]
        hurst: {count: 6, from: 0.3, to: 0.8}
        methods: [whittle_clustering]
        sweep: {}
      three_graph:
        methods: [graph]
        octaves: ['max(1, log2(N) - coarse - width)', 'max(2, log2(N) - coarse)']
        replicates: 400
        sweep:
          coarse: [5]
          width: [4]
      three_invariant:
        estimators: [whittle]
        methods: [invariant_clustering]
        octaves: ['min(first, log2(N) - 7)', log2(N) - 5]
        replicates: 30
        sweep:
          first: [1, 3, 5]
          mixing: [orthogonal, gaussian]
      three_papers:
        methods: [graph, sort]
        octaves: ['max(1, log2(N) - coarse - width)', 'max(2, log2(N) - coarse)']
        sweep:
          coarse: [5, 7]
          mixing: [orthogonal, gaussian]
          width: [2, 4, 6]
      three_spectral:
        estimators: [whittle]
        methods: [whittle_clustering]
        sweep:
          mixing: [orthogonal, gaussian]
    seed: 1901
    solve: {correct_count_rate: 0.8}
    solve_up_to: 2^16
    synthesis: full
