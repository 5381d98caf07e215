# Run with `ofbm study`, then open results/report.html. The table is in results/norms/tables/norms.tex.
plugins: [mine.py]

studies:
  norms:
    description: Three estimators of three correlated, mixed sources.
    outputs: none
    replicates: 200
    resamples: 0
    sample_sizes: [2^12, 2^14, 2^16]
    octaves: [4, log2(N) - 6]
    correlation: 0.4
    mixing: orthogonal
    estimators: [univariate, eigen, eigen_bc]
    measures: [bias_norm, mse_norm]
    scenarios:
      distinct: {hurst: [0.3, 0.55, 0.8]}
    figures:
      bias: {y: bias_norm, x: n_samples, log: y, labels: {y: Norm of the bias matrix}}
      mse: {y: mse_norm, x: n_samples, log: y, labels: {y: Norm of the MSE matrix}}
      qq: {use: mahalanobis, width: 7.2}
    tables:
      norms:
        value: [bias_norm, mse_norm]
        rows: n_samples
        columns: method
        decimals: 4
        labels: {quantity: Norm, bias_norm: Bias, mse_norm: MSE, n_samples: N}
        caption: Spectral norms of the bias and MSE matrices. Monte Carlo standard errors are in brackets.
