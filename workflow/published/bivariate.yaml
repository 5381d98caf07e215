replicates: 1000
axes: [n_samples, gap, correlation]
methods: [pair]
where: {scenario: sizes, correlation: -0.6, method: pair, alpha: 0.05}
conclusions:
  spread: The spread of the estimated gap depends on neither the exponents nor their correlation.
  power: Power grows with the sample size and the gap, and falls with the correlation.
  bootstrap: The bootstrap gives that spread to within a few percent.
  level: The test holds its level.
  small_gap: A gap of 0.05 is found as often as stated.

experiments:
  - &low_variance
    cause: bootstrap
    study: bivariate_causes
    text: With 124 coefficients at the last octave, rather than 28
    where: {scenario: longer_last_octave, gap: &fewer_gaps [0, 0.1, 0.2, 0.3, 0.4]}
  - &rounding
    cause: rounding
    study: bivariate_causes
    text: Over matrices that round to it
    where: {scenario: rounded_mixing}
    spread: mixing
  - &known_deviation
    cause: bootstrap
    study: bivariate
    text: With the Monte Carlo deviation in its place
    where: {quantity: known_sd_rejection_rate}
  - &fixed_octaves
    cause: added_octaves
    study: bivariate_causes
    text: With fixed octaves
    where: {scenario: fixed_octaves, gap: *fewer_gaps}
  - &figure_correlation
    cause: correlation
    study: bivariate_causes
    text: At a source correlation of −0.4, the figure's nearest to the text's −0.6
    where: {scenario: figure_correlation, correlation: -0.4}

claims:
  - &channels
    item: text
    quantity: correlation of the channels at source correlation {correlation}
    where: &model {method: model, quantity: channel_correlation, n_samples: 16384, gap: 0}
    printed: "0.25"
    experiments: [*rounding]
  - <<: *channels
    where: {<<: *model, scenario: correlations}
    across: {correlation: [-0.4, 0, 0.4, 0.8]}
    printed: 0.02, -0.33, -0.62, -0.88

  - item: fig2
    quantity: standard deviation at N={N} over that at N=2¹⁶
    where: {quantity: difference_sd, n_samples: 16384, gap: &gaps [0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4]}
    over: {n_samples: 65536}
    printed: = 2
    remark: The variance is said to fall as 1/N. Averaged over the gaps.
    experiments: [*fixed_octaves]
  - item: fig2
    quantity: standard deviation at N={N} over that at N=2¹⁴
    where: {quantity: difference_sd, n_samples: 4096, gap: *gaps}
    over: {n_samples: 16384}
    printed: = 2
    remark: The variance is said to fall as 1/N. Averaged over the gaps.
    experiments: [*fixed_octaves]
  - item: fig2
    supports: spread
    quantity: standard deviation at gap 0.4 over that at gap 0, N={N}
    where: {quantity: difference_sd, gap: 0.4}
    across: {n_samples: [4096, 16384, 65536]}
    over: {gap: 0}
    printed: = 1
    remark: The variance is said not to depend on the exponents.
  - item: fig2
    supports: spread
    quantity: standard deviation at source correlation {correlation} over that at -0.6
    where: {quantity: difference_sd, scenario: correlations, n_samples: 16384, gap: *gaps}
    across: {correlation: [-0.4, 0, 0.4, 0.8]}
    over: {scenario: sizes, correlation: -0.6}
    printed: = 1
    remark: The variance is said not to depend on the correlation. Averaged over the gaps.

  - item: fig4
    supports: bootstrap
    quantity: Monte Carlo over bootstrap standard deviation, N={N}
    where: {quantity: difference_sd_ratio, gap: *gaps}
    across: {n_samples: [4096, 16384, 65536]}
    printed: < 1.05
    remark: A few percent is read as 5% of the standard deviation. Averaged over the gaps.
    experiments: [*low_variance]

  - item: fig5
    supports: level
    quantity: level, N={N}
    where: &rate {quantity: rejection_rate, gap: 0}
    across: {n_samples: [4096, 16384, 65536]}
    printed: = 0.05
    experiments: [*known_deviation]
  - item: fig5
    supports: level
    quantity: level at source correlation {correlation}
    where: {<<: *rate, scenario: correlations, n_samples: 16384}
    across: {correlation: [-0.4, 0, 0.4, 0.8]}
    printed: = 0.05
    experiments: [*known_deviation]
  - item: fig5
    supports: small_gap
    quantity: power at gap 0.05, N={N}
    where: {<<: *rate, gap: 0.05}
    across: {n_samples: [16384, 65536]}
    printed: "> 0.25, > 0.65"
    experiments: [*figure_correlation]
  - item: fig5
    supports: power
    quantity: power at N={N} minus that at N=2¹², gap 0.1
    where: {<<: *rate, gap: 0.1}
    across: {n_samples: [16384, 65536]}
    minus: {n_samples: 4096}
    printed: "> 0"
  - item: fig5
    supports: power
    quantity: power at gap 0.1 minus that at gap 0.05, N={N}
    where: {<<: *rate, gap: 0.1}
    across: {n_samples: [4096, 16384, 65536]}
    minus: {gap: 0.05}
    printed: "> 0"
  - item: fig5
    supports: power
    quantity: power with uncorrelated channels minus that with the most correlated, gaps 0.05 to 0.15
    where: {<<: *rate, scenario: correlations, n_samples: 16384, correlation: -0.4, gap: [0.05, 0.1, 0.15]}
    minus: {correlation: 0.8}
    printed: "> 0"
