# Among hundreds of claims, some will disagree by luck. These studies repeat those that the manual cites, with a seed
# of their own and five times the paper's replicates or more. The graph paper's are in graph_floor.
studies:
  bivariate_fresh:
    description: The bivariate paper's level, spread and power, on fresh replicates.
    <<: &fresh {outputs: none, seed: 1001, replicates: 5000, quick_replicates: 2}
    estimators: [eigen]
    methods: [pair]
    alpha: 0.05
    sample_sizes: [2^12, 2^14, 2^16]
    octaves: [5, log2(N) - 5]
    mixing: [[0.69, 0.31], [0.07, -0.93]]
    correlation: -0.6
    hurst: [0.8 - gap, 0.8]
    scenarios:
      sizes: {sweep: {gap: {from: 0, to: 0.4, step: 0.05}}}

  equality_fresh:
    description: The equality paper's level, and its power at two equal values of gap × √N, on fresh replicates.
    <<: *fresh
    methods: [chi2]
    alpha: [0.005, 0.01, 0.05, 0.1, 0.15]
    sample_sizes: [2^14, 2^16]
    octaves: [6, log2(N) - 5]
    correlation: 0.5
    mixing: orthogonal
    scenarios:
      m4_null: {hurst: {values: [0.7], sizes: [4]}, replicates: 16000}
      m10_null: {hurst: {values: [0.7], sizes: [10]}}
      m4_scenario1a:
        hurst: {values: [0.5, 0.5 + gap], sizes: [2, 2]}
        sample_sizes: [2^16 / (10 * gap)^2]
        sweep: {gap: [0.05, 0.1]}

  sort_fresh:
    description: The sort paper's Scenario 1, on fresh replicates.
    <<: *fresh
    methods: [sort]
    alpha: [0.01, 0.05, 0.1]
    sample_sizes: [2^16]
    octaves: [8, 11]
    correlation: 0.5
    mixing: orthogonal
    scenarios:
      scenario1: {hurst: {values: [0.8], sizes: [6]}}
