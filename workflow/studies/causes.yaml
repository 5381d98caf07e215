# Experiments on where three of the papers' numbers differ from ours. workflow/published says which claim each tests.
studies:
  bivariate_causes:
    description: Experiments on where the bivariate paper's results differ from ours.
    outputs: none
    replicates: 1000
    quick_replicates: 2
    estimators: [eigen]
    methods: [pair]
    alpha: 0.05
    mixing: [[0.69, 0.31], [0.07, -0.93]]
    correlation: -0.6
    hurst: [0.8 - gap, 0.8]
    sample_sizes: [2^12, 2^14, 2^16]
    sweep: {gap: [0, 0.1, 0.2, 0.3, 0.4]}
    scenarios:
      fixed_octaves: {octaves: [3, 5], resamples: 50}
      longer_last_octave: {octaves: [log2(N) - 9, log2(N) - 7]}
      figure_correlation: {octaves: [5, log2(N) - 5], correlation: -0.4, sweep: {gap: [0.05]}}
      rounded_mixing:  # the two extremes among matrices that round to the printed one
        sweep:
          gap: [0]
          correlation: [-0.6, -0.4, 0, 0.4, 0.8]
          mixing: [[[0.695, 0.305], [0.075, -0.925]], [[0.685, 0.315], [0.065, -0.935]]]
        sample_sizes: [2^14]
        octaves: [5, 9]
        replicates: 1

  equality_causes:
    description: The equality paper's Scenario 1a with fixed octaves and eigenvalues far apart, and its settings under a decaying correlation.
    outputs: none
    replicates: 1000
    quick_replicates: 2
    methods: [chi2]
    alpha: 0.05
    sample_sizes: [2^16, 2^18]
    octaves: [6, 8]
    scenarios:
      m4_scenario1a:
        hurst: {values: [0.5, 0.5 + gap], sizes: [2, 2]}
        sweep: &gaps {gap: [0.05, 0.1]}
        mixing: [[1, 0, 0, 0], [0, 4, 0, 0], [0, 0, 16, 0], [0, 0, 0, 64]]
      m10_scenario1a:
        hurst: {values: [0.5, 0.5 + gap], sizes: [5, 5]}
        variances: [1, 9, 9^2, 9^3, 9^4, 9^5, 9^6, 9^7, 9^8, 9^9]
        sweep: *gaps
      toeplitz_null: &toeplitz  # the paper's own settings, under the other reading of its "Toeplitz"
        hurst: {values: [0.7], sizes: [m]}
        correlation: {toeplitz: 0.5}
        mixing: orthogonal
        sample_sizes: [2^14, 2^16]
        octaves: [6, log2(N) - 5]
        sweep: {m: [4, 10]}
      toeplitz_scenario1a:  # the gap times the root of N is the same in each cell
        <<: *toeplitz
        hurst: {values: [0.5, 0.5 + 0.1 * (2^16 / N)^0.5], sizes: [m / 2, m / 2]}
        sample_sizes: [2^16, 2^18]

  sort_causes:
    description: The sort paper's Table 1 under other settings, and the law of its gaps.
    outputs: none
    replicates: 1000
    quick_replicates: 2
    methods: [sort]
    alpha: 0.05
    sample_sizes: [2^16]
    octaves: [6, 11]
    correlation: 0.5
    hurst: {values: [0.8], sizes: [6]}
    scenarios:
      orthogonal: {mixing: orthogonal}
      near_diagonal: {mixing: near_diagonal, replicates: 2000, sweep: {mixing_draw: {from: 1, to: 20, step: 1}}}
      uncorrected: {mixing: orthogonal, estimators: [eigen]}
      # Estimates that are independent and nearly normal, so that only the sorting shapes their gaps.
      six_independent: &independent {estimators: [univariate], correlation: 0, resamples: 20, replicates: 5000}
      two_independent: {<<: *independent, hurst: [0.8, 0.8]}
