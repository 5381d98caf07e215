seed: 0
studies:
  whittle_search:
    alpha: 0.05
    description: Whether the spectral count finds the right groups in long series, with many channels and strong
      correlation.
    estimators: [whittle]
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
    methods: [whittle_clustering]
    mixing: gaussian
    mixing_draw: each
    octaves: [2, 4]
    outputs: none
    quick_replicates: 1
    replicates: 40
    sample_sizes: [2^14, 2^18]
    scenarios:
      m12_invariant:
        correlation: 0.473 * share
        estimators: [univariate]
        hurst:
          sizes: [4, 4, 4]
          values: [0.45, 0.65, 0.85]
        methods: [invariant_clustering]
        octaves: [first, 12]
        resamples: 0
        sample_sizes: [2^18]
        sweep:
          first: [3, 4, 5, 6]
      m12_three:
        correlation: 0.473 * share
        hurst:
          sizes: [4, 4, 4]
          values: [0.45, 0.65, 0.85]
      m14_four_uneven:
        correlation: 0.1607 * share
        hurst:
          sizes: [3, 6, 1, 4]
          values: [0.15, 0.3, 0.65, 0.9]
      m16_two_uneven:
        correlation: 0.8991 * share
        hurst:
          sizes: [13, 3]
          values: [0.7, 0.8]
      m20_four:
        correlation: 0.2515 * share
        hurst:
          sizes: [5, 5, 5, 5]
          values: [0.25, 0.45, 0.6, 0.85]
      m20_three_uneven:
        correlation: 0.4382 * share
        hurst:
          sizes: [3, 11, 6]
          values: [0.2, 0.55, 0.7]
      m6_three:
        correlation: 0.6226 * share
        hurst:
          sizes: [2, 2, 2]
          values: [0.25, 0.5, 0.75]
      m6_two:
        correlation: 0.7459 * share
        hurst:
          sizes: [2, 4]
          values: [0.3, 0.65]
      m8_four:
        correlation: 0.4767 * share
        hurst:
          sizes: [2, 2, 2, 2]
          values: [0.2, 0.4, 0.6, 0.8]
      m9_three_uneven:
        correlation: 0.4255 * share
        hurst:
          sizes: [4, 1, 4]
          values: [0.3, 0.42, 0.8]
    seed: 2701
    sweep:
      share: [0.5, 0.95]
    tables:
      coverage:
        columns: n_samples
        decimals: 2
        labels: {coverage_when_right: Coverage of 95% intervals where the groups are right}
        rows: [scenario, share]
        value: coverage_when_right
        where: {method: whittle_clustering}
      invariant_by_first_octave:
        columns: share
        decimals: 2
        labels: {correct_sizes_rate: Share of runs in which the invariant clustering has the right sizes}
        rows: first
        value: correct_sizes_rate
        where: {method: invariant_clustering}
      right_sizes_by_cell:
        columns: n_samples
        decimals: 2
        labels: {correct_sizes_rate: Share of runs with the right sizes}
        rows: [scenario, share]
        value: correct_sizes_rate
        where: {method: whittle_clustering}
