seed: 0
studies:
  graph_floor:
    correlation: 0.5
    description: The least RMSE that any mixing matrix allows in the graph paper's Scenario 1, at its octaves and
      one finer.
    mixing: near_diagonal
    octaves: [log2(N) - 10 - finer, log2(N) - 8 - finer]
    outputs: floor
    quick_replicates: 2
    replicates: 5000
    resamples: 0
    sample_sizes: [2^16, 2^18]
    scenarios:
      m20_draws:
        correlation: 0.4
        hurst:
          sizes: [20]
          values: [0.8]
        replicates: 100
        sweep:
          finer: [1]
          mixing_draw: {from: 1, step: 1, to: 20}
      m20_scenario1:
        correlation: 0.4
        hurst:
          sizes: [20]
          values: [0.8]
        replicates: 1000
      m6_draws:
        hurst:
          sizes: [6]
          values: [0.8]
        replicates: 2000
        sweep:
          finer: [1]
          mixing_draw: {from: 1, step: 1, to: 20}
      m6_scenario1:
        hurst:
          sizes: [6]
          values: [0.8]
    seed: 1001
    sweep:
      finer: [0, 1]
