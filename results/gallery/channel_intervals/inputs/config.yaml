seed: 0
studies:
  channel_intervals:
    description: How often a channel's 95% interval covers its exponent, averaged over flaws, sharp, and by local
      Whittle.
    outputs: none
    seed: 6043
    replicates: 40
    quick_replicates: 1
    estimators:
    - channels
    - {use: whittle, name: sharp}
    - local_whittle
    resamples: 0
    sample_sizes: [2^11, 2^14]
    hurst:
      values: [h]
      sizes: [m]
    sweep:
      m: [1, 4]
      h: [0.2, 0.45, 0.8]
    scenarios:
      fbm: {}
      fbm_heavy_tails: {innovations: heavy_tailed}
      fbm_volatility: {innovations: clustered}
      arfima: {model: arfima}
      ar_minus_0.4:
        model: {use: short_memory, phi: -0.4}
      ar_0.2:
        model: {use: short_memory, phi: 0.2}
      ar_0.4:
        model: {use: short_memory, phi: 0.4}
      ma_minus_0.4:
        model: {use: moving_average, theta: -0.4}
      ma_minus_0.2:
        model: {use: moving_average, theta: -0.2}
      ma_0.4:
        model: {use: moving_average, theta: 0.4}
      averaged: {model: averaged}
      filtered: {model: filtered}
      noise_0.4:
        model: {use: sensor_noise, size: 0.4, channels: 0}
      noise_0.8:
        model: {use: sensor_noise, size: 0.8, channels: 0}
      strong_ar_0.6:
        model: {use: short_memory, phi: 0.6}
      strong_ar_0.8:
        model: {use: short_memory, phi: 0.8}
      strong_noise_3:
        model: {use: sensor_noise, size: 3, channels: 0}
      strong_smoothing_4:
        model: {use: smoothing, width: 4, channels: 0}
      one_over_f:
        model: power_law
        sweep:
          h: [0.0001]
        replicates: 120
      level_shifts: {model: level_shifts}
      trend:
        model: {use: trend, degree: 2, size: 30}
      unforeseen_ar2:
        model: {use: short_memory, phi: 0.9, phi2: -0.3}
      unforeseen_ar_noise:
        model: {use: short_memory, phi: 0.6}
        noise: 2
    figures:
      coverage:
        y: coverage
        x: scenario
        colour: method
        panels: [h, n_samples]
        where:
          m: 4
          h: [0.2, 0.45, 0.8]
        labels: {y: Coverage, x: Data, m: M, h: H, gap: ΔH, clean: Clean, clean_heavy_tails: Heavy tails, clean_volatility: Bursts,
          clean_20: 'Clean, 20 channels', noise_0.3: Noise 0.3, noise_1: Noise 1, noise_3: Noise 3, noise_rough: 'Noise,
            rough sources', memory_0.3: 'One AR(1), 0.3', memory_0.7: 'One AR(1), 0.7', memory_order_2: One AR(2),
          filtered: Filtered, arfima: ARFIMA, averaged: Averaged, ar_0.2: 'AR(1), 0.2', ar_0.4: 'AR(1), 0.4', ma_0.4: 'MA(1),
            0.4', ma_minus_0.3: 'MA(1), −0.3', smoothing_4: Mean of 4, smoothing_6: Mean of 6, oscillation_16: Period
            16, oscillation_100: Period 100, trend_quartic: Quartic trend, trend_cycles: Wavy trend, outliers_10: Outliers
            of 10, outliers_30: Outliers of 30, change_all: All sources, change_one: One source, channels: averaged
            over flaws, local_whittle: local Whittle, fbm: fBm, fbm_heavy_tails: Heavy tails, fbm_volatility: Bursts,
          ar_minus_0.4: 'AR(1), −0.4', ma_minus_0.4: 'MA(1), −0.4', ma_minus_0.2: 'MA(1), −0.2', noise_0.4: Noise
            0.4, noise_0.8: Noise 0.8, strong_ar_0.6: 'AR(1), 0.6', strong_ar_0.8: 'AR(1), 0.8', strong_noise_3: Noise
            3, strong_smoothing_4: Mean of 4, level_shifts: Level shifts, trend: Trend, unforeseen_ar2: AR(2), unforeseen_ar_noise: AR(1)
            and noise}
        height: 10
plugins: [local_whittle.py]
