seed: 0
studies:
  bivariate_causes:
    alpha: 0.05
    correlation: -0.6
    description: Experiments on where the bivariate paper's results differ from ours.
    estimators: [eigen]
    hurst: [0.8 - gap, 0.8]
    methods: [pair]
    mixing:
    - [0.69, 0.31]
    - [0.07, -0.93]
    outputs: none
    quick_replicates: 2
    replicates: 1000
    sample_sizes: [2^12, 2^14, 2^16]
    scenarios:
      figure_correlation:
        correlation: -0.4
        octaves: [5, log2(N) - 5]
        sweep:
          gap: [0.05]
      fixed_octaves:
        octaves: [3, 5]
        resamples: 50
      longer_last_octave:
        octaves: [log2(N) - 9, log2(N) - 7]
      rounded_mixing:
        octaves: [5, 9]
        replicates: 1
        sample_sizes: [2^14]
        sweep:
          correlation: [-0.6, -0.4, 0, 0.4, 0.8]
          gap: [0]
          mixing:
          - - [0.695, 0.305]
            - [0.075, -0.925]
          - - [0.685, 0.315]
            - [0.065, -0.935]
    sweep:
      gap: [0, 0.1, 0.2, 0.3, 0.4]
