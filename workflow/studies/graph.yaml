# Experiments on the graph paper's numbers. No mixing matrix here is chosen for its results.
plugins: [toolbox_graph.py]

studies:
  mixing:
    description: The graph paper's scenarios, over 20 draws of each kind of mixing matrix.
    outputs: mixing
    replicates: 40
    quick_replicates: 2
    methods: [graph, sort_folded]
    alpha: 0.05
    sample_sizes: [2^16]
    octaves: [log2(N) - 10, log2(N) - 8]
    correlation: 0.5
    sweep: {mixing: [near_diagonal, gaussian, orthogonal], mixing_draw: &draws {from: 1, to: 20, step: 1}}
    scenarios: &graph_scenarios
      m6_scenario1: {hurst: &m6_1 {values: [0.8], sizes: [6]}}
      m6_scenario2: {hurst: {values: [0.6, 0.8], sizes: [3, 3]}}
      m6_scenario3: {hurst: {values: [0.4, 0.6, 0.8], sizes: [2, 2, 2]}}
      m6_scenario4: {hurst: {values: [0.4, 0.6, 0.8], sizes: [1, 3, 2]}}
      m20_scenario1: {hurst: &m20_1 {values: [0.8], sizes: [20]}, correlation: 0.4}
      m20_scenario2: {hurst: {values: [0.6, 0.8], sizes: [10, 10]}, correlation: 0.4}
      m20_scenario3: {hurst: {values: [0.4, 0.6, 0.8], sizes: [7, 7, 6]}, correlation: 0.4}
      m20_scenario4: {hurst: {values: [0.4, 0.6, 0.8], sizes: [13, 6, 1]}, correlation: 0.4}

  graph_causes: &graph_causes
    description: The graph paper's longer samples, over the same near-diagonal mixing matrices.
    outputs: none
    replicates: 40
    quick_replicates: 1
    methods: [graph, sort_folded]
    alpha: 0.05
    sample_sizes: [2^18]
    octaves: [8, 10]
    correlation: 0.5
    mixing: near_diagonal
    sweep: {mixing_draw: *draws}
    scenarios: *graph_scenarios

  graph_finer:
    <<: *graph_causes
    description: The graph paper's scenarios one octave finer than it states, over the same mixing matrices.
    sample_sizes: [2^16, 2^18]
    octaves: [log2(N) - 11, log2(N) - 9]

  graph_floor:
    description: The least RMSE that any mixing matrix allows in the graph paper's Scenario 1, at its octaves and one finer.
    outputs: floor
    seed: 1001
    replicates: 5000
    quick_replicates: 2
    resamples: 0
    sample_sizes: [2^16, 2^18]
    octaves: [log2(N) - 10 - finer, log2(N) - 8 - finer]
    correlation: 0.5
    mixing: near_diagonal
    sweep: {finer: [0, 1]}
    scenarios:
      m6_scenario1: {hurst: *m6_1}
      m20_scenario1: {hurst: *m20_1, correlation: 0.4, replicates: 1000}
      m6_draws: {hurst: *m6_1, replicates: 2000, sweep: &finer_draws {finer: [1], mixing_draw: *draws}}
      m20_draws: {hurst: *m20_1, correlation: 0.4, replicates: 100, sweep: *finer_draws}

  graph_toolbox:
    description: The graph paper's clustering, with its own rule for isolated nodes and with that of the authors' toolbox.
    outputs: none
    replicates: 400
    quick_replicates: 2
    methods: [graph, toolbox_graph]
    baseline: graph
    alpha: 0.05
    sample_sizes: [2^16]
    octaves: [6, 8]
    correlation: 0.5
    mixing: near_diagonal
    scenarios: *graph_scenarios
