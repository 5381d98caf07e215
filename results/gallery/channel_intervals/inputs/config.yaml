seed: 0
studies:
  channel_intervals:
    description: How often a channel's 95% interval covers its exponent, with the allowance for short memory and
      without.
    estimators:
    - channels
    - {name: sharp, use: whittle}
    figures:
      coverage:
        colour: method
        height: 7
        labels: {x: Scenario, y: Coverage}
        panels: [n_samples, h]
        where:
          m: 4
          n_samples: [2048, 16384]
        x: scenario
        y: coverage
    hurst:
      sizes: [m]
      values: [h]
    outputs: none
    quick_replicates: 1
    replicates: 50
    resamples: 0
    sample_sizes: [2^11, 2^14]
    scenarios:
      ar_0.2:
        model: {phi: 0.2, use: short_memory}
      ar_0.4:
        model: {phi: 0.4, use: short_memory}
      ar_minus_0.4:
        model: {phi: -0.4, use: short_memory}
      arfima: {model: arfima}
      averaged: {model: averaged}
      fbm:
        sample_sizes: [2^11, 2^12, 2^14]
      fbm_heavy_tails: {innovations: heavy_tailed}
      fbm_volatility: {innovations: clustered}
      filtered: {model: filtered}
      ma_0.4:
        model: {theta: 0.4, use: moving_average}
      ma_minus_0.2:
        model: {theta: -0.2, use: moving_average}
      ma_minus_0.4:
        model: {theta: -0.4, use: moving_average}
      noise_0.4:
        model: {channels: 0, size: 0.4, use: sensor_noise}
      noise_0.8:
        model: {channels: 0, size: 0.8, use: sensor_noise}
      strong_ar_0.6:
        model: {phi: 0.6, use: short_memory}
      strong_ar_0.8:
        model: {phi: 0.8, use: short_memory}
      strong_noise_3:
        model: {channels: 0, size: 3, use: sensor_noise}
      strong_smoothing_4:
        model: {channels: 0, use: smoothing, width: 4}
    seed: 6007
    sweep:
      h: [0.2, 0.45, 0.8]
      m: [1, 4]
