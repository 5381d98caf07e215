seed: 0
studies:
  verdict:
    alpha: 0.05
    correlation: 0.4
    description: How often the verdict of `ofbm analyze` is firm and right, or firm and wrong, on clean and on flawed
      data.
    figures:
      firm_wrong:
        y: firm_wrong_rate
        height: 6.5
        x: scenario
        colour: m
        panels: [n_samples, gap]
        where:
          scenario: [clean, clean_heavy_tails, clean_volatility, noise_0.3, noise_1, noise_3, noise_rough, memory_0.3,
            memory_0.7, memory_order_2, filtered, arfima, averaged, ar_0.2, ar_0.4, ma_0.4, ma_minus_0.3, smoothing_4,
            smoothing_6, oscillation_16, oscillation_100, trend_quartic, trend_cycles, outliers_10, outliers_30]
        labels: {y: Firm and wrong, x: Data, m: M, h: H, gap: ΔH, clean: Clean, clean_heavy_tails: Heavy tails,
          clean_volatility: Bursts, noise_0.3: Noise 0.3, noise_1: Noise 1, noise_3: Noise 3, noise_rough: 'Noise,
            rough sources', memory_0.3: 'One AR(1), 0.3', memory_0.7: 'One AR(1), 0.7', memory_order_2: One AR(2),
          filtered: Filtered, arfima: ARFIMA, averaged: Averaged, ar_0.2: 'AR(1), 0.2', ar_0.4: 'AR(1), 0.4', ma_0.4: 'MA(1),
            0.4', ma_minus_0.3: 'MA(1), −0.3', smoothing_4: Mean of 4, smoothing_6: Mean of 6, oscillation_16: Period
            16, oscillation_100: Period 100, trend_quartic: Quartic trend, trend_cycles: Wavy trend, outliers_10: Outliers
            of 10, outliers_30: Outliers of 30, change_all: All sources, change_one: One source}
      firm_right:
        y: firm_right_rate
        height: 6.5
        x: scenario
        colour: m
        panels: [n_samples, gap]
        where:
          scenario: [clean, clean_heavy_tails, clean_volatility, noise_0.3, noise_1, noise_3, noise_rough, memory_0.3,
            memory_0.7, memory_order_2, filtered, arfima, averaged, ar_0.2, ar_0.4, ma_0.4, ma_minus_0.3, smoothing_4,
            smoothing_6, oscillation_16, oscillation_100, trend_quartic, trend_cycles, outliers_10, outliers_30]
        labels: {y: Firm and right, x: Data, m: M, h: H, gap: ΔH, clean: Clean, clean_heavy_tails: Heavy tails,
          clean_volatility: Bursts, noise_0.3: Noise 0.3, noise_1: Noise 1, noise_3: Noise 3, noise_rough: 'Noise,
            rough sources', memory_0.3: 'One AR(1), 0.3', memory_0.7: 'One AR(1), 0.7', memory_order_2: One AR(2),
          filtered: Filtered, arfima: ARFIMA, averaged: Averaged, ar_0.2: 'AR(1), 0.2', ar_0.4: 'AR(1), 0.4', ma_0.4: 'MA(1),
            0.4', ma_minus_0.3: 'MA(1), −0.3', smoothing_4: Mean of 4, smoothing_6: Mean of 6, oscillation_16: Period
            16, oscillation_100: Period 100, trend_quartic: Quartic trend, trend_cycles: Wavy trend, outliers_10: Outliers
            of 10, outliers_30: Outliers of 30, change_all: All sources, change_one: One source}
      firm_despite_change:
        y: firm_rate
        height: 4.5
        x: scenario
        colour: m
        panels: [n_samples, gap]
        where:
          scenario: [change_all, change_one]
        labels: {y: Firm despite the change, x: Where the exponent changes, m: M, h: H, gap: ΔH, clean: Clean, clean_heavy_tails: Heavy
            tails, clean_volatility: Bursts, noise_0.3: Noise 0.3, noise_1: Noise 1, noise_3: Noise 3, noise_rough: 'Noise,
            rough sources', memory_0.3: 'One AR(1), 0.3', memory_0.7: 'One AR(1), 0.7', memory_order_2: One AR(2),
          filtered: Filtered, arfima: ARFIMA, averaged: Averaged, ar_0.2: 'AR(1), 0.2', ar_0.4: 'AR(1), 0.4', ma_0.4: 'MA(1),
            0.4', ma_minus_0.3: 'MA(1), −0.3', smoothing_4: Mean of 4, smoothing_6: Mean of 6, oscillation_16: Period
            16, oscillation_100: Period 100, trend_quartic: Quartic trend, trend_cycles: Wavy trend, outliers_10: Outliers
            of 10, outliers_30: Outliers of 30, change_all: All sources, change_one: One source}
      coverage:
        y: coverage_when_firm
        x: h
        colour: m
        panels: n_samples
        where: {scenario: exponents, method: verdict}
        labels: {y: Coverage of firm intervals, x: Hurst exponent, m: M}
      width:
        y: interval_width
        x: h
        colour: m
        panels: n_samples
        where: {scenario: exponents, method: verdict}
        labels: {y: Width of the interval, x: Hurst exponent, m: M}
    hurst:
      sizes: [floor(m / 2), m - floor(m / 2)]
      values: [0.4, 0.4 + gap]
    methods: [verdict]
    mixing: gaussian
    mixing_draw: each
    outputs: none
    quick_replicates: 1
    replicates: 60
    resamples: 0
    sample_sizes: [2^11, 2^14]
    scenarios:
      ar_0.2:
        model: {phi: 0.2, use: short_memory}
      ar_0.4:
        model: {phi: 0.4, use: short_memory}
      arfima: {model: arfima}
      averaged: {model: averaged}
      change_all:
        model: {size: 0.2, use: exponent_change}
      change_one:
        model: {size: 0.2, sources: 1, use: exponent_change}
      clean: {replicates: 120}
      clean_heavy_tails: {innovations: heavy_tailed, replicates: 120}
      clean_volatility: {innovations: clustered, replicates: 120}
      exponents:
        hurst:
          sizes: [m]
          values: [h + gap]
        replicates: 30
        sweep:
          gap: [0]
          h: {from: 0.1, step: 0.2, to: 0.9}
      filtered: {model: filtered}
      ma_0.4:
        model: {theta: 0.4, use: moving_average}
      ma_minus_0.3:
        model: {theta: -0.3, use: moving_average}
      memory_0.3:
        model: {phi: 0.3, sources: 1, use: short_memory}
      memory_0.7:
        model: {phi: 0.7, sources: 1, use: short_memory}
      memory_order_2:
        model: {phi: 0.3, phi2: 0.3, sources: 1, use: short_memory}
      noise_0.3:
        model: {size: 0.3, use: sensor_noise}
      noise_1:
        model: {size: 1, use: sensor_noise}
      noise_3:
        model: {channels: 2, size: 3, use: sensor_noise}
      noise_rough:
        hurst:
          sizes: [floor(m / 2), m - floor(m / 2)]
          values: [0.12, 0.12 + gap]
        model: {channels: 0, size: 0.5, use: sensor_noise}
      oscillation_100:
        model: {period: 100, size: 2, use: oscillation}
      oscillation_16:
        model: {period: 16, size: 1, use: oscillation}
      outliers_10:
        model: {rate: 0.001, size: 10, use: outliers}
      outliers_30:
        model: {rate: 0.001, size: 30, use: outliers}
      smoothing_4:
        model: {use: smoothing, width: 4}
      smoothing_6:
        model: {use: smoothing, width: 6}
      trend_cycles:
        model: {cycles: 5, size: 2, use: trend}
      trend_quartic:
        model: {degree: 4, size: 10, use: trend}
    seed: 5003
    sweep:
      gap: [0, 0.25]
      m: [3, 8]
