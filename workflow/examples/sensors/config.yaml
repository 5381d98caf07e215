# Run with `ofbm study`, then open results/report.html.
plugins: [mine.py]

studies:
  sensors:
    description: Three sources under 30 noisy sensors. How often are they counted rightly, and how well estimated?
    outputs: none
    replicates: 400
    precision: {right_rate: 0.03}   # so a cell stops early where the count is nearly always right, or wrong
    resamples: 0
    sample_sizes: [2^13]
    octaves: [3, 6]
    sensors: 30
    mixing: gaussian
    sweep: {noise: [0.25, 0.5, 1, 2, 4]}
    statistics: [sources]
    scenarios:
      three: {hurst: [0.3, 0.55, 0.8]}
    figures:
      right: {y: right_rate, x: noise, limits: {y: [-0.03, 1.03]}, labels: {y: Share of right counts}}
    tables:
      counts: {value: [count, right_rate, rmse], rows: noise, columns: [method, quantity]}
