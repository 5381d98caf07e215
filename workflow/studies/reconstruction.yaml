# FITTED TO A PAPER. `make reconstruction` chose each list of near-diagonal matrices below, for fitting the eight
# unaveraged RMSE cells of the graph paper's Table 3. The study predicts the paper's other cells, on other realizations.
studies:
  graph_reconstruction:
    description: >-
      A reconstruction of the graph paper, with mixing matrices fitted to eight cells of its Table 3. It shows what
      could have given the tables, not what the authors did.
    outputs: reconstruction
    seed: 1002  # its own, so that the draws stay the fitted ones under any root seed
    replicates: 250
    quick_replicates: 1
    methods: [graph, sort_folded]
    alpha: 0.05
    sample_sizes: [2^16, 2^18]
    octaves: [log2(N) - 10 - finer, log2(N) - 8 - finer]
    correlation: 0.5
    mixing: near_diagonal
    scenarios:
      # One octave finer than the paper states.
      m6_scenario1: &m6
        hurst: &m6_1 {values: [0.8], sizes: [6]}
        sweep:
          finer: [1]
          mixing_draw: [354, 878, 1119, 1324, 1603, 1895, 2048, 2175, 2248, 2801, 2943, 3011, 3163, 3344, 3599, 3623, 4362, 4578, 4652, 4707]
      m6_scenario2: {<<: *m6, hurst: &m6_2 {values: [0.6, 0.8], sizes: [3, 3]}}
      m6_scenario3: {<<: *m6, hurst: &m6_3 {values: [0.4, 0.6, 0.8], sizes: [2, 2, 2]}}
      m6_scenario4: {<<: *m6, hurst: &m6_4 {values: [0.4, 0.6, 0.8], sizes: [1, 3, 2]}}
      m20_scenario1: &m20
        hurst: &m20_1 {values: [0.8], sizes: [20]}
        correlation: 0.4
        replicates: 100
        sweep:
          finer: [1]
          mixing_draw: [49, 316, 598, 599, 678, 832, 854, 1273, 1581, 1685, 1832, 2620, 2962, 3128, 3388, 3712, 3801, 4653, 4661, 4728]
      m20_scenario2: {<<: *m20, hurst: &m20_2 {values: [0.6, 0.8], sizes: [10, 10]}}
      m20_scenario3: {<<: *m20, hurst: &m20_3 {values: [0.4, 0.6, 0.8], sizes: [7, 7, 6]}}
      m20_scenario4: {<<: *m20, hurst: &m20_4 {values: [0.4, 0.6, 0.8], sizes: [13, 6, 1]}}
      # The control: the same fit and prediction, at the stated octaves.
      control_m6_scenario1: &control_m6
        <<: *m6
        sweep:
          finer: [0]
          mixing_draw: [179, 193, 575, 798, 991, 1757, 1955, 2390, 3011, 3294, 3344, 3445, 3451, 3770, 3777, 4078, 4314, 4537, 4604, 4729]
      control_m6_scenario2: {<<: *control_m6, hurst: *m6_2}
      control_m6_scenario3: {<<: *control_m6, hurst: *m6_3}
      control_m6_scenario4: {<<: *control_m6, hurst: *m6_4}
      control_m20_scenario1: &control_m20
        <<: *m20
        sweep:
          finer: [0]
          mixing_draw: [152, 828, 1035, 1037, 1348, 1577, 1732, 1743, 2090, 2867, 3058, 3169, 3187, 3349, 3379, 3491, 3914, 4802, 4843, 4951]
      control_m20_scenario2: {<<: *control_m20, hurst: *m20_2}
      control_m20_scenario3: {<<: *control_m20, hurst: *m20_3}
      control_m20_scenario4: {<<: *control_m20, hurst: *m20_4}
