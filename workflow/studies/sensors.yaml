# The evidence for few sources under many sensors, in docs/whittle.md. The search was developed on other seeds.
studies:
  sensors:
    description: How often a few sources, and their groups, are found under many noisy sensors.
    outputs: none
    seed: 7013
    replicates: 40
    quick_replicates: 1
    estimators: [eigen]  # the papers' eigenvalue regression, which is told the number of sources
    methods: [whittle_clustering]
    alpha: 0.05
    resamples: 0
    sample_sizes: [2^12, 2^15]
    octaves: ["max(1, floor(log2(N / p)) - 3)", floor(log2(N / p)) - 1]  # the coarsest with more values than sensors
    correlation: 0.2
    mixing: gaussian
    mixing_draw: each
    sensors: p
    noise: size * (M / p)^0.5  # `size` times the increments that the sources give a typical sensor
    noise_spread: 4
    sweep: {size: [0.3, 3]}
    scenarios:
      p12_one: {hurst: {values: [0.7], sizes: [1]}, sweep: {p: [12]}}
      p12_three: {hurst: {values: [0.25, 0.5, 0.75], sizes: [1, 1, 1]}, sweep: {p: [12]}}
      p32_five: {hurst: {values: [0.4], sizes: [5]}, sweep: {p: [32]}}
      p64_six: {hurst: {values: [0.4, 0.6, 0.8], sizes: [2, 2, 2]}, sweep: {p: [64]}}
      p128_twelve: {hurst: {values: [0.25, 0.5, 0.75], sizes: [4, 4, 4]}, sweep: {p: [128]}}
      p512_eight: {hurst: {values: [0.45, 0.7], sizes: [5, 3]}, sweep: {p: [512]}, replicates: 20}

      plain: &judged
        hurst: {values: [0.35, 0.75], sizes: [2, 2]}
        methods: [verdict]
        replicates: 60
        sweep: {p: [40], size: [1]}
      correlated_noise: {<<: *judged, noise_correlation: 0.7}
      heavy_tails: {<<: *judged, innovations: heavy_tailed, noise_innovations: heavy_tailed}
      fading:  # the roughest source is `level` times the others
        <<: *judged
        hurst: {values: [0.25, 0.5, 0.75], sizes: [1, 2, 2]}
        variances: [level^2, 1, 1, 1, 1]
        replicates: 30
        sweep: {p: [40], size: [1], level: [0.003, 0.01, 0.03, 0.1, 0.3, 1]}
      noise_alone:  # a scenario needs a source, so this one is far too weak to show
        <<: *judged
        hurst: {values: [0.5], sizes: [1]}
        variances: [1.0e-20]
        sample_sizes: [2^12]
        replicates: 100
        sweep: {p: [12, 128], size: [1]}
    figures:
      right_sizes:
        y: correct_sizes_rate
        x: scenario
        colour: n_samples
        panels: size
        where: {method: whittle_clustering}
        labels: &arrays
          y: Right sources and groups
          x: Sensors, and the sizes of the groups
          size: Noise, in increments
          p12_one: "12: 1"
          p12_three: "12: 1, 1, 1"
          p32_five: "32: 5"
          p64_six: "64: 2, 2, 2"
          p128_twelve: "128: 4, 4, 4"
          p512_eight: "512: 5, 3"
      error:
        y: rmse
        x: scenario
        panels: [n_samples, size]
        where: {scenario: [p12_one, p12_three, p32_five, p64_six, p128_twelve, p512_eight]}
        labels: {<<: *arrays, y: RMSE, eigen: eigenvalue regression, whittle_clustering: spectral count}
      fading:
        y: correct_sources_rate
        x: level
        colour: n_samples
        where: {scenario: fading}
        labels: {y: Every source is found, x: The fading source over the others}
    tables:
      count:
        value: [correct_sources_rate, correct_sizes_rate, coverage_when_right]
        rows: [scenario, size, n_samples]
        columns: quantity
        where: {method: whittle_clustering}
        decimals: 2
      verdict:
        value: [firm_right_rate, firm_wrong_rate, correct_sources_rate, missed_source_rate, any_source_rate]
        rows: [scenario, level, p, n_samples]
        columns: quantity
        where: {method: verdict}
        decimals: 2
