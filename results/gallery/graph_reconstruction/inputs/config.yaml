seed: 0
studies:
  graph_reconstruction:
    alpha: 0.05
    correlation: 0.5
    description: A reconstruction of the graph paper, with mixing matrices fitted to eight cells of its Table 3.
      It shows what could have given the tables, not what the authors did.
    methods: [graph, sort_folded]
    mixing: near_diagonal
    octaves: [log2(N) - 10 - finer, log2(N) - 8 - finer]
    outputs: reconstruction
    quick_replicates: 1
    replicates: 250
    sample_sizes: [2^16, 2^18]
    scenarios:
      control_m20_scenario1:
        correlation: 0.4
        hurst:
          sizes: [20]
          values: [0.8]
        replicates: 100
        sweep:
          finer: [0]
          mixing_draw: [152, 828, 1035, 1037, 1348, 1577, 1732, 1743, 2090, 2867, 3058, 3169, 3187, 3349, 3379,
            3491, 3914, 4802, 4843, 4951]
      control_m20_scenario2:
        correlation: 0.4
        hurst:
          sizes: [10, 10]
          values: [0.6, 0.8]
        replicates: 100
        sweep:
          finer: [0]
          mixing_draw: [152, 828, 1035, 1037, 1348, 1577, 1732, 1743, 2090, 2867, 3058, 3169, 3187, 3349, 3379,
            3491, 3914, 4802, 4843, 4951]
      control_m20_scenario3:
        correlation: 0.4
        hurst:
          sizes: [7, 7, 6]
          values: [0.4, 0.6, 0.8]
        replicates: 100
        sweep:
          finer: [0]
          mixing_draw: [152, 828, 1035, 1037, 1348, 1577, 1732, 1743, 2090, 2867, 3058, 3169, 3187, 3349, 3379,
            3491, 3914, 4802, 4843, 4951]
      control_m20_scenario4:
        correlation: 0.4
        hurst:
          sizes: [13, 6, 1]
          values: [0.4, 0.6, 0.8]
        replicates: 100
        sweep:
          finer: [0]
          mixing_draw: [152, 828, 1035, 1037, 1348, 1577, 1732, 1743, 2090, 2867, 3058, 3169, 3187, 3349, 3379,
            3491, 3914, 4802, 4843, 4951]
      control_m6_scenario1:
        hurst:
          sizes: [6]
          values: [0.8]
        sweep:
          finer: [0]
          mixing_draw: [179, 193, 575, 798, 991, 1757, 1955, 2390, 3011, 3294, 3344, 3445, 3451, 3770, 3777, 4078,
            4314, 4537, 4604, 4729]
      control_m6_scenario2:
        hurst:
          sizes: [3, 3]
          values: [0.6, 0.8]
        sweep:
          finer: [0]
          mixing_draw: [179, 193, 575, 798, 991, 1757, 1955, 2390, 3011, 3294, 3344, 3445, 3451, 3770, 3777, 4078,
            4314, 4537, 4604, 4729]
      control_m6_scenario3:
        hurst:
          sizes: [2, 2, 2]
          values: [0.4, 0.6, 0.8]
        sweep:
          finer: [0]
          mixing_draw: [179, 193, 575, 798, 991, 1757, 1955, 2390, 3011, 3294, 3344, 3445, 3451, 3770, 3777, 4078,
            4314, 4537, 4604, 4729]
      control_m6_scenario4:
        hurst:
          sizes: [1, 3, 2]
          values: [0.4, 0.6, 0.8]
        sweep:
          finer: [0]
          mixing_draw: [179, 193, 575, 798, 991, 1757, 1955, 2390, 3011, 3294, 3344, 3445, 3451, 3770, 3777, 4078,
            4314, 4537, 4604, 4729]
      m20_scenario1:
        correlation: 0.4
        hurst:
          sizes: [20]
          values: [0.8]
        replicates: 100
        sweep:
          finer: [1]
          mixing_draw: [49, 316, 598, 599, 678, 832, 854, 1273, 1581, 1685, 1832, 2620, 2962, 3128, 3388, 3712,
            3801, 4653, 4661, 4728]
      m20_scenario2:
        correlation: 0.4
        hurst:
          sizes: [10, 10]
          values: [0.6, 0.8]
        replicates: 100
        sweep:
          finer: [1]
          mixing_draw: [49, 316, 598, 599, 678, 832, 854, 1273, 1581, 1685, 1832, 2620, 2962, 3128, 3388, 3712,
            3801, 4653, 4661, 4728]
      m20_scenario3:
        correlation: 0.4
        hurst:
          sizes: [7, 7, 6]
          values: [0.4, 0.6, 0.8]
        replicates: 100
        sweep:
          finer: [1]
          mixing_draw: [49, 316, 598, 599, 678, 832, 854, 1273, 1581, 1685, 1832, 2620, 2962, 3128, 3388, 3712,
            3801, 4653, 4661, 4728]
      m20_scenario4:
        correlation: 0.4
        hurst:
          sizes: [13, 6, 1]
          values: [0.4, 0.6, 0.8]
        replicates: 100
        sweep:
          finer: [1]
          mixing_draw: [49, 316, 598, 599, 678, 832, 854, 1273, 1581, 1685, 1832, 2620, 2962, 3128, 3388, 3712,
            3801, 4653, 4661, 4728]
      m6_scenario1:
        hurst:
          sizes: [6]
          values: [0.8]
        sweep:
          finer: [1]
          mixing_draw: [354, 878, 1119, 1324, 1603, 1895, 2048, 2175, 2248, 2801, 2943, 3011, 3163, 3344, 3599,
            3623, 4362, 4578, 4652, 4707]
      m6_scenario2:
        hurst:
          sizes: [3, 3]
          values: [0.6, 0.8]
        sweep:
          finer: [1]
          mixing_draw: [354, 878, 1119, 1324, 1603, 1895, 2048, 2175, 2248, 2801, 2943, 3011, 3163, 3344, 3599,
            3623, 4362, 4578, 4652, 4707]
      m6_scenario3:
        hurst:
          sizes: [2, 2, 2]
          values: [0.4, 0.6, 0.8]
        sweep:
          finer: [1]
          mixing_draw: [354, 878, 1119, 1324, 1603, 1895, 2048, 2175, 2248, 2801, 2943, 3011, 3163, 3344, 3599,
            3623, 4362, 4578, 4652, 4707]
      m6_scenario4:
        hurst:
          sizes: [1, 3, 2]
          values: [0.4, 0.6, 0.8]
        sweep:
          finer: [1]
          mixing_draw: [354, 878, 1119, 1324, 1603, 1895, 2048, 2175, 2248, 2801, 2943, 3011, 3163, 3344, 3599,
            3623, 4362, 4578, 4652, 4707]
    seed: 1002
