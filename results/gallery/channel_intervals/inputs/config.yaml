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
        y: coverage
        x: scenario
        colour: method
        panels: [n_samples, h]
        where:
          m: 4
          n_samples: [2048, 16384]
        labels: {y: Coverage, x: Data, m: M, h: H, gap: ΔH, clean: Clean, clean_heavy_tails: Heavy tails, clean_volatility: Bursts,
          noise_0.3: Noise 0.3, noise_1: Noise 1, noise_3: Noise 3, noise_rough: 'Noise, rough sources', memory_0.3: 'One
            AR(1), 0.3', memory_0.7: 'One AR(1), 0.7', memory_order_2: One AR(2), filtered: Filtered, arfima: ARFIMA,
          averaged: Averaged, ar_0.2: 'AR(1), 0.2', ar_0.4: 'AR(1), 0.4', ma_0.4: 'MA(1), 0.4', ma_minus_0.3: 'MA(1),
            −0.3', smoothing_4: Mean of 4, smoothing_6: Mean of 6, oscillation_16: Period 16, oscillation_100: Period
            100, trend_quartic: Quartic trend, trend_cycles: Wavy trend, outliers_10: Outliers of 10, outliers_30: Outliers
            of 30, change_all: All sources, change_one: One source, channels: allowing for short memory, sharp: without
            the allowance, fbm: fBm, fbm_heavy_tails: Heavy tails, fbm_volatility: Bursts, ar_minus_0.4: 'AR(1),
            −0.4', ma_minus_0.4: 'MA(1), −0.4', ma_minus_0.2: 'MA(1), −0.2', noise_0.4: Noise 0.4, noise_0.8: Noise
            0.8, strong_ar_0.6: 'AR(1), 0.6', strong_ar_0.8: 'AR(1), 0.8', strong_noise_3: Noise 3, strong_smoothing_4: Mean
            of 4}
        height: 7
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
