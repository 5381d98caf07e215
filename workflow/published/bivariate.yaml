replicates: 1000
causes:
  low_variance: &low_variance
    study: bivariate_causes
    text: The block bootstrap understates the spread when the last octave has only 28 coefficients. With 124 there
    where: {scenario: longer_last_octave}
  rounding: &rounding
    study: bivariate_causes
    text: The paper prints its mixing matrix to two decimals. Over matrices that round to it
    where: {scenario: rounded_mixing}
    spread: mixing
  known_deviation: &known_deviation
    study: bivariate
    text: The bootstrap's standard deviation is too low and noisy. With the Monte Carlo one in its place
    where: {quantity: known_sd_rejection_rate}
  fixed_octaves: &fixed_octaves
    study: bivariate_causes
    text: The paper adds octaves as N grows, which lowers the variance further. With fixed octaves
    where: {scenario: fixed_octaves}

claims:
  - item: text
    quantity: correlation of the channels at source correlation {correlation}
    where: {quantity: channel_correlation, n_samples: 16384, gap: 0}
    across: {correlation: [-0.6, -0.4, 0, 0.4, 0.8]}
    printed: 0.25, 0.02, -0.33, -0.62, -0.88
    causes: [*rounding]

  - item: fig2
    quantity: standard deviation at N={N} over that at N=2¹⁶
    where: {quantity: difference_sd, scenario: sizes, n_samples: 16384}
    over: {n_samples: 65536}
    printed: = 2
    remark: The variance is said to fall as 1/N. Averaged over the gaps.
    causes: [*fixed_octaves]
  - item: fig2
    quantity: standard deviation at N={N} over that at N=2¹⁴
    where: {quantity: difference_sd, scenario: sizes, n_samples: 4096}
    over: {n_samples: 16384}
    printed: = 2
    remark: The variance is said to fall as 1/N. Averaged over the gaps.
    causes: [*fixed_octaves]
  - item: fig2
    quantity: standard deviation at gap 0.4 over that at gap 0, N={N}
    where: {quantity: difference_sd, scenario: sizes, gap: 0.4}
    across: {n_samples: [4096, 16384, 65536]}
    over: {gap: 0}
    printed: = 1
    remark: The variance is said not to depend on the exponents.
  - item: fig2
    quantity: standard deviation at source correlation {correlation} over that at -0.6
    where: {quantity: difference_sd, n_samples: 16384}
    across: {correlation: [-0.4, 0, 0.4, 0.8]}
    over: {correlation: -0.6}
    printed: = 1
    remark: The variance is said not to depend on the correlation. Averaged over the gaps.

  - item: fig4
    quantity: Monte Carlo over bootstrap standard deviation, N={N}
    where: {quantity: difference_sd_ratio, scenario: sizes}
    across: {n_samples: [4096, 16384, 65536]}
    printed: < 1.05
    remark: A few percent is read as 5% of the standard deviation. Averaged over the gaps.
    causes: [*low_variance]

  - item: fig5
    quantity: level, N={N}
    where: &rate {quantity: rejection_rate, alpha: 0.05, correlation: -0.6, gap: 0}
    across: {n_samples: [4096, 16384, 65536]}
    printed: = 0.05
    causes: [*known_deviation]
  - item: fig5
    quantity: level at source correlation {correlation}
    where: {<<: *rate, n_samples: 16384}
    across: {correlation: [-0.4, 0, 0.4, 0.8]}
    printed: = 0.05
    causes: [*known_deviation]
  - item: fig5
    quantity: power at gap 0.05, N={N}
    where: {<<: *rate, gap: 0.05}
    across: {n_samples: [16384, 65536]}
    printed: "> 0.25, > 0.65"
  - item: fig5
    quantity: power at N={N} minus that at N=2¹², gap 0.1
    where: {<<: *rate, gap: 0.1}
    across: {n_samples: [16384, 65536]}
    minus: {n_samples: 4096}
    printed: "> 0"
  - item: fig5
    quantity: power at gap 0.1 minus that at gap 0.05, N={N}
    where: {<<: *rate, gap: 0.1}
    across: {n_samples: [4096, 16384, 65536]}
    minus: {gap: 0.05}
    printed: "> 0"
  - item: fig5
    quantity: power with uncorrelated channels minus that with the most correlated, gaps 0.05 to 0.15
    where: {<<: *rate, n_samples: 16384, correlation: -0.4, gap: [0.05, 0.1, 0.15]}
    minus: {correlation: 0.8}
    printed: "> 0"
