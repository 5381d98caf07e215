replicates: 1000
axes: []
methods: [sort]
where: {method: sort, alpha: 0.05}
conclusions:
  rate: The false discovery rate is as small as stated.
  accuracy: The clusters are as accurate as stated.
  scale: The bootstrap gives the scale of the gaps between sorted estimates.
  half_normal: Those gaps are half-normal.
  table1: Table 1 follows from the stated settings.

experiments: &octaves
  - cause: other_octaves
    study: sort_causes
    text: With octaves 6–11, the equality paper's rule
    where: {scenario: orthogonal}
  - cause: octaves_and_mixing
    study: sort_causes
    text: With octaves 6–11, over near-diagonal draws
    where: {scenario: near_diagonal}
    spread: mixing_draw
  - cause: other_octaves
    study: sort_causes
    text: With octaves 6–11, and the estimator eigen, which has no bias correction
    where: {scenario: uncorrected}

claims:
  - item: table1
    supports: table1
    quantity: Monte Carlo scale of gap {m}, × 100
    where: {scenario: scenario1, quantity: gap_scale}
    across: &gaps {index: [0, 1, 2, 3, 4]}
    scale: 100
    printed: 1.65, 1.16, 1.01, 1.06, 1.49
    experiments: *octaves
  - item: table1
    supports: table1
    quantity: mean bootstrap scale of gap {m}, × 100
    where: {scenario: scenario1, quantity: bootstrap_scale}
    across: *gaps
    scale: 100
    printed: 1.65, 1.10, 0.99, 1.07, 1.51
    experiments: *octaves
  - item: table1
    supports: table1
    quantity: standard deviation of the bootstrap scale of gap {m}, × 100
    where: {scenario: scenario1, quantity: bootstrap_scale_sd}
    across: *gaps
    scale: 100
    printed: 0.13, 0.07, 0.06, 0.06, 0.09
    experiments: *octaves
  - item: text
    supports: scale
    quantity: bootstrap over Monte Carlo scale of gap {m}
    where: {scenario: scenario1, quantity: bootstrap_scale}
    across: *gaps
    over: {quantity: gap_scale}
    printed: = 1
    experiments: *octaves

  - item: fig2
    supports: half_normal
    quantity: standard deviation of gap {m} over its mean
    where: {scenario: scenario1, quantity: gap_variation}
    across: *gaps
    printed: = 0.7555
    remark: The gaps are said to be half-normal, which gives this ratio. An exponential law gives 1.
    experiments:
      - cause: sorting
        study: sort_causes
        text: With only two estimates
        where: {scenario: two_independent, index: 0}

  - item: table2
    supports: accuracy
    quantity: "{quantity}, {scenario}"
    where: {method: sort, alpha: 0.05}
    across: {quantity: [nmi, ari], scenario: [scenario1, scenario2, scenario3, scenario4]}
    printed: |
      n/a,         0.66 ± 0.02, 0.87 ± 0.01, 0.79 ± 0.01
      0.94 ± 0.02, 0.60 ± 0.03, 0.68 ± 0.02, 0.59 ± 0.02
  - item: text
    supports: accuracy
    quantity: "{quantity} of scenario3 minus that of scenario4"
    where: {method: sort, alpha: 0.05, scenario: scenario3}
    across: {quantity: [nmi, ari]}
    minus: {scenario: scenario4}
    printed: "> 0"

  - item: fig4
    supports: rate
    quantity: false discovery rate at α={alpha}
    where: {scenario: scenario1, quantity: rejection_rate}
    across: {alpha: [0.01, 0.05, 0.1]}
    printed: 0.02, 0.06, 0.11
  - item: fig4
    supports: accuracy
    quantity: share with the right number of clusters at α=0.05, {scenario}
    where: {quantity: correct_count_rate, alpha: 0.05}
    across: &split {scenario: [scenario2, scenario3, scenario4]}
    printed: "> 0.5"
    remark: The right number is said to be found in a majority of cases.
  - item: fig4
    quantity: mean number of clusters at α=0.1 minus that at α=0.01, {scenario}
    where: {quantity: mean_count, alpha: 0.1}
    across: *split
    minus: {alpha: 0.01}
    printed: "> 0"
