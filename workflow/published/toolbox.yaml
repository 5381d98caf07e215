origin: >-
  These are Monte Carlo runs of the authors' MATLAB toolbox (charlesglucas/ofbm_tools, commit e45895b, under GNU Octave
  7.3) at the papers' stated settings, with db3, count weights, 500 resamples and blocks of 6. The bivariate rows use its
  own synthesis, and the others an independent exact one with an orthogonal mixing matrix. This project keeps the
  results, and does not run the toolbox. Standard errors are in brackets.

# Each row is a claim, as README.md describes, with the toolbox's value, standard error and replicates.
rows:
  - paper: bivariate
    quantity: level at α=0.05, N=2¹²
    where: {quantity: rejection_rate, alpha: 0.05, scenario: sizes, n_samples: 4096, gap: 0}
    printed: = 0.05
    toolbox: [0.115, 0.0113, 800]
  - paper: bivariate
    quantity: Monte Carlo over bootstrap standard deviation, N=2¹², gap 0
    where: {quantity: difference_sd_ratio, scenario: sizes, n_samples: 4096, gap: 0}
    printed: = 1
    toolbox: [1.1511, 0.0288, 800]
  - paper: equality
    quantity: level at α=0.05, M=4, N=2¹⁴
    where: {quantity: rejection_rate, alpha: 0.05, scenario: m4_null, n_samples: 16384}
    printed: = 0.05
    toolbox: [0.05, 0.0097, 500]
  - &scale
    paper: sort
    quantity: mean bootstrap scale of gap {m}, × 100
    where: &gap {scenario: scenario1, quantity: bootstrap_scale, index: 0}
    scale: 100
    printed: "1.65"
    toolbox: [4.8862, 0.1022, 30]
  - {<<: *scale, where: {<<: *gap, index: 1}, printed: "1.10", toolbox: [2.9221, 0.0605, 30]}
  - {<<: *scale, where: {<<: *gap, index: 2}, printed: "0.99", toolbox: [2.5131, 0.0305, 30]}
  - {<<: *scale, where: {<<: *gap, index: 3}, printed: "1.07", toolbox: [2.7223, 0.0304, 30]}
  - {<<: *scale, where: {<<: *gap, index: 4}, printed: "1.51", toolbox: [4.193, 0.0655, 30]}
  - paper: graph
    quantity: RMSE × 100 without averaging, M=6, N=2¹⁶, Scenario 1
    where: &rmse {scenario: m6_scenario1, n_samples: 65536, mixing: orthogonal, method: eigen_bc, quantity: rmse}
    scale: 100
    printed: "2.52"
    toolbox: [2.7492, 0.0658, 200]
  - paper: graph
    quantity: RMSE × 100 of the mean of all estimates there (printed after sort)
    where: {<<: *rmse, quantity: mean_rmse}
    scale: 100
    printed: "1.05"
    toolbox: [1.5287, 0.0794, 200]
