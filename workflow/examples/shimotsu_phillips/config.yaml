# Shimotsu and Phillips, "Exact local Whittle estimation of fractional integration", Table 1.
# Run with `ofbm study`, then open results/report.html. The judgements are in results/integration/scorecard.csv.
plugins: [mine.py]

studies:
  integration:
    description: The local Whittle estimator of the order $d$, within and beyond the range in which it is consistent.
    published: printed.csv
    replicates: 10000
    sample_sizes: [500]
    estimators: [local_whittle]
    components: {d: $d$}
    scenarios:
      untapered:
        model: {use: integrated, d: d}
        truth: {d: d}
        sweep: {d: [-3.5, -2.3, -1.7, -1.3, -0.7, -0.3, 0, 0.3, 0.7, 1.3, 1.7, 2.3, 3.5]}
