replicates: 1000
axes: [n_samples, gap]
methods: [chi2]
where: {method: chi2, alpha: 0.05}
conclusions:
  power: Power grows with the sample size and the gap.
  balance: Groups of equal size are easier to tell apart.
  level: The test holds its level.
  law: The statistic follows the χ² law.
  root_n: Power depends only on the gap times √N.

experiments:
  - &known_covariance
    cause: bootstrap
    study: equality
    text: With the Monte Carlo covariance in its place
    where: {quantity: known_covariance_rejection_rate}

claims:
  - item: fig1
    supports: law
    quantity: mean statistic over its degrees of freedom, {scenario}, N={N}
    where: {quantity: statistic_per_degree}
    across: {scenario: [m4_null, m10_null], n_samples: &sizes [16384, 65536, 262144]}
    printed: = 1
    remark: The statistic is said to follow the chi-square law.
    experiments: [{<<: *known_covariance, where: {quantity: known_covariance_statistic_per_degree}}]

  - item: fig3
    supports: level
    quantity: level at α={alpha}, {scenario}, N={N}
    where: {quantity: rejection_rate}
    across: {scenario: [m4_null, m10_null], n_samples: *sizes, alpha: [0.005, 0.01, 0.05, 0.1, 0.15]}
    printed: |
      = 0.005, = 0.01, = 0.05, = 0.1, = 0.15
      = 0.005, = 0.01, = 0.05, = 0.1, = 0.15
      = 0.005, = 0.01, = 0.05, = 0.1, = 0.15
      = 0.005, = 0.01, = 0.05, = 0.1, = 0.15
      = 0.005, = 0.01, = 0.05, = 0.1, = 0.15
      = 0.005, = 0.01, = 0.05, = 0.1, = 0.15
    experiments: [*known_covariance]

  - item: fig4
    supports: power
    quantity: power at N=2¹⁸ minus that at N=2¹⁴, gap 0.1, {scenario}
    where: &power {quantity: rejection_rate, alpha: 0.05, n_samples: 262144, gap: 0.1}
    across: {scenario: &all [m4_scenario1a, m4_scenario1b, m4_scenario2, m10_scenario1a, m10_scenario1b, m10_scenario2]}
    minus: {n_samples: 16384}
    printed: "> 0"
  - item: fig4
    supports: power
    quantity: power at gap 0.1 minus the level, N=2¹⁶, {scenario}
    where: {<<: *power, n_samples: 65536}
    across: {scenario: *all}
    minus: {gap: 0}
    printed: "> 0"
  - item: fig4
    supports: root_n
    quantity: power at gap 0.05 and N=2¹⁸ minus that at gap 0.1 and N=2¹⁶, {scenario}
    where: {<<: *power, gap: 0.05}
    across: {scenario: [m4_scenario1a, m10_scenario1a]}
    minus: {gap: 0.1, n_samples: 65536}
    printed: = 0
    remark: Power is said to grow as the gap times the root of N.
    experiments:
      - {cause: close_eigenvalues, study: equality_causes, text: With neither effect}
  - item: fig4
    quantity: power at M=4 minus that at M=10, scenario 1a, gaps 0.05 to 0.2, N={N}
    where: &middle {quantity: rejection_rate, alpha: 0.05, gap: [0.05, 0.1, 0.15, 0.2], scenario: m4_scenario1a}
    across: {n_samples: *sizes}
    minus: {scenario: m10_scenario1a}
    printed: "> 0"
  - item: fig4
    supports: balance
    quantity: power with equal minus unequal groups, M=4, gaps 0.05 to 0.2, N={N}
    where: *middle
    across: {n_samples: *sizes}
    minus: {scenario: m4_scenario1b}
    printed: "> 0"
  - item: fig4
    supports: balance
    quantity: power with equal minus unequal groups, M=10, gaps 0.05 to 0.2, N={N}
    where: {<<: *middle, scenario: m10_scenario1a}
    across: {n_samples: *sizes}
    minus: {scenario: m10_scenario1b}
    printed: "> 0"
