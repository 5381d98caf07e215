# Bibinger, Yu and Zhang, "Modeling and forecasting realized volatility with multivariate fractional Brownian motion".
# The exponents and the numbers of replicates are inferred, since the transcription in printed.csv does not give them.
# Run with `ofbm study`, then open results/report.html. The judgements are in results/volatility/scorecard.csv.
plugins: [mine.py]

studies:
  volatility:
    description: Moment estimators of two series' exponents, correlation $\rho$ and asymmetry $\eta$, and a test of $\eta = 0$.
    published: printed.csv
    outputs: none
    hurst: [0.1, 0.4]
    sample_sizes: [500, 1000]
    truth: {rho: correlation, eta: asymmetry}
    components: {hurst: [$H_1$, $H_2$], rho: $\rho$, eta: $\eta$}
    null_at: {asymmetry: 0}
    scenarios:
      estimation:  # Tables 4 and 5
        estimators: [moments]
        replicates: 1000
        sweep: {correlation: [0, 0.4]}
      test:  # Table 7
        methods: [reversibility]
        alpha: [0.01, 0.05]
        replicates: 5000
        correlation: 0.4
        sweep: {asymmetry: [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.65]}
    figures:
      power:
        y: rejection_rate
        x: asymmetry
        colour: n_samples
        panels: alpha
        labels: {x: Asymmetry $\eta$}
      spread: {y: sd, x: component, colour: n_samples, panels: correlation, labels: {x: Parameter}}
    tables:
      errors:
        value: [bias, sd]
        rows: [correlation, n_samples, quantity]
        columns: component
        decimals: 4
        labels: {correlation: True $\rho$, n_samples: $N$, quantity: Quantity}
        caption: Bias and spread at $H = (0.1, 0.4)$ and $\eta = 0$. Monte Carlo standard errors are in brackets.
