seed: 0
studies:
  whittle_search:
    description: Whether the spectral count finds the right groups in long series, with many channels and strong
      correlation.
    outputs: none
    seed: 2701
    replicates: 40
    quick_replicates: 1
    estimators: [whittle]
    methods: [whittle_clustering]
    alpha: 0.05
    sample_sizes: [2^14, 2^18]
    octaves: [2, 4]
    mixing: gaussian
    mixing_draw: each
    sweep:
      share: [0.5, 0.95]
    scenarios:
      m6_two:
        hurst:
          values: [0.3, 0.65]
          sizes: [2, 4]
        correlation: 0.7459 * share
      m6_three:
        hurst:
          values: [0.25, 0.5, 0.75]
          sizes: [2, 2, 2]
        correlation: 0.6226 * share
      m8_four:
        hurst:
          values: [0.2, 0.4, 0.6, 0.8]
          sizes: [2, 2, 2, 2]
        correlation: 0.4767 * share
      m9_three_uneven:
        hurst:
          values: [0.3, 0.42, 0.8]
          sizes: [4, 1, 4]
        correlation: 0.4255 * share
      m12_three:
        hurst:
          values: [0.45, 0.65, 0.85]
          sizes: [4, 4, 4]
        correlation: 0.473 * share
      m14_four_uneven:
        hurst:
          values: [0.15, 0.3, 0.65, 0.9]
          sizes: [3, 6, 1, 4]
        correlation: 0.1607 * share
      m16_two_uneven:
        hurst:
          values: [0.7, 0.8]
          sizes: [13, 3]
        correlation: 0.8991 * share
      m20_three_uneven:
        hurst:
          values: [0.2, 0.55, 0.7]
          sizes: [3, 11, 6]
        correlation: 0.4382 * share
      m20_four:
        hurst:
          values: [0.25, 0.45, 0.6, 0.85]
          sizes: [5, 5, 5, 5]
        correlation: 0.2515 * share
      m12_invariant:
        hurst:
          values: [0.45, 0.65, 0.85]
          sizes: [4, 4, 4]
        correlation: 0.473 * share
        estimators: [univariate]
        resamples: 0
        methods: [invariant_clustering]
        replicates: 12
        sample_sizes: [2^18]
        octaves: [first, 12]
        sweep:
          first: [3, 4, 5, 6]
    figures:
      right_sizes:
        y: correct_sizes_rate
        x: scenario
        colour: n_samples
        panels: share
        where: {method: whittle_clustering}
        labels: {y: Right sizes, x: Sizes of the groups, share: Share of the strongest correlation, m6_two: '2,
            4', m6_three: '2, 2, 2', m8_four: '2, 2, 2, 2', m9_three_uneven: '4, 1, 4', m12_three: '4, 4, 4', m14_four_uneven: '3,
            6, 1, 4', m16_two_uneven: '13, 3', m20_three_uneven: '3, 11, 6', m20_four: '5, 5, 5, 5'}
    tables:
      right_sizes_by_cell:
        value: correct_sizes_rate
        rows: [scenario, share]
        columns: n_samples
        where: {method: whittle_clustering}
        decimals: 2
        labels: {correct_sizes_rate: Share of runs with the right sizes}
      coverage:
        value: coverage_when_right
        rows: [scenario, share]
        columns: n_samples
        where: {method: whittle_clustering}
        decimals: 2
        labels: {coverage_when_right: Coverage of 95% intervals where the groups are right}
      invariant_by_first_octave:
        value: correct_sizes_rate
        rows: first
        columns: share
        where: {method: invariant_clustering}
        decimals: 2
        labels: {correct_sizes_rate: Share of runs in which the invariant clustering has the right sizes}
