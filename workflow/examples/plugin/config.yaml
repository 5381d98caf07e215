# Run with `ofbm study`, then open results/report.html. Edit either file and run again: only what changed is computed.
plugins: [mine.py]           # run as code, so list only files that you trust

studies:
  mine:
    replicates: 200
    sample_sizes: [8192]
    octaves: [3, 7]
    correlation: 0.3
    mixing: orthogonal
    methods:
      - chi2
      - spread
      - {use: spread, name: trimmed, trim: 0.25}
    baseline: chi2           # contrasts.csv compares the other tests with this one
    scenarios:
      two_groups:
        hurst: {values: [0.6, 0.6 + gap], sizes: [2, 2]}
        sweep: {gap: {from: 0, to: 0.2, step: 0.04}}
    figures:
      curve: {y: rejection_rate, x: gap, labels: {gap: Gap between the exponents}}
