seed: 0
studies:
  verdict:
    description: How often the verdict of `ofbm analyze` is firm and right, or firm and wrong, on clean and on flawed
      data.
    outputs: none
    seed: 5011
    replicates: 40
    quick_replicates: 1
    methods: [verdict]
    alpha: 0.05
    resamples: 0
    sample_sizes: [2^11, 2^14]
    correlation: 0.4
    mixing: gaussian
    mixing_draw: each
    hurst:
      values: [0.4, 0.4 + gap]
      sizes: [floor(m / 2), m - floor(m / 2)]
    sweep:
      m: [3, 8]
      gap: [0, 0.25]
    scenarios:
      clean: {replicates: 100}
      clean_heavy_tails: {replicates: 100, innovations: heavy_tailed}
      clean_volatility: {replicates: 100, innovations: clustered}
      clean_20:
        replicates: 30
        sample_sizes: [2^14]
        sweep:
          m: [20]
      exponents:
        replicates: 20
        hurst:
          values: [h + gap]
          sizes: [m]
        sweep:
          gap: [0]
          h: {from: 0.1, to: 0.9, step: 0.2}
      noise_0.3:
        model: {use: sensor_noise, size: 0.3}
      noise_1:
        model: {use: sensor_noise, size: 1}
      noise_3:
        model: {use: sensor_noise, size: 3, channels: 2}
      noise_rough:
        hurst:
          values: [0.12, 0.12 + gap]
          sizes: [floor(m / 2), m - floor(m / 2)]
        model: {use: sensor_noise, size: 0.5, channels: 0}
      memory_0.3:
        model: {use: short_memory, phi: 0.3, sources: 1}
      memory_0.7:
        model: {use: short_memory, phi: 0.7, sources: 1}
      memory_order_2:
        model: {use: short_memory, phi: 0.3, phi2: 0.3, sources: 1}
      filtered: {model: filtered}
      arfima: {model: arfima}
      averaged: {model: averaged}
      ar_0.2:
        model: {use: short_memory, phi: 0.2}
      ar_0.4:
        model: {use: short_memory, phi: 0.4}
      ma_0.4:
        model: {use: moving_average, theta: 0.4}
      ma_minus_0.3:
        model: {use: moving_average, theta: -0.3}
      change_all:
        model: {use: exponent_change, size: 0.2}
      change_one:
        model: {use: exponent_change, size: 0.2, sources: 1}
      smoothing_4:
        model: {use: smoothing, width: 4}
      smoothing_6:
        model: {use: smoothing, width: 6}
      oscillation_16:
        model: {use: oscillation, period: 16, size: 1}
      oscillation_100:
        model: {use: oscillation, period: 100, size: 2}
      trend_quartic:
        model: {use: trend, degree: 4, size: 10}
      trend_cycles:
        model: {use: trend, cycles: 5, size: 2}
      outliers_10:
        model: {use: outliers, rate: 0.001, size: 10}
      outliers_30:
        model: {use: outliers, rate: 0.001, size: 30}
    figures:
      firm_wrong:
        y: firm_wrong_rate
        height: 6.5
        x: scenario
        colour: m
        panels: [n_samples, gap]
        where:
          scenario: [clean, clean_heavy_tails, clean_volatility, clean_20, noise_0.3, noise_1, noise_3, noise_rough,
            memory_0.3, memory_0.7, memory_order_2, filtered, arfima, averaged, ar_0.2, ar_0.4, ma_0.4, ma_minus_0.3,
            smoothing_4, smoothing_6, oscillation_16, oscillation_100, trend_quartic, trend_cycles, outliers_10,
            outliers_30]
        labels: {y: Firm and wrong, x: Data, m: M, h: H, gap: ΔH, clean: Clean, clean_heavy_tails: Heavy tails,
          clean_volatility: Bursts, clean_20: 'Clean, 20 channels', noise_0.3: Noise 0.3, noise_1: Noise 1, noise_3: Noise
            3, noise_rough: 'Noise, rough sources', memory_0.3: 'One AR(1), 0.3', memory_0.7: 'One AR(1), 0.7',
          memory_order_2: One AR(2), filtered: Filtered, arfima: ARFIMA, averaged: Averaged, ar_0.2: 'AR(1), 0.2',
          ar_0.4: 'AR(1), 0.4', ma_0.4: 'MA(1), 0.4', ma_minus_0.3: 'MA(1), −0.3', smoothing_4: Mean of 4, smoothing_6: Mean
            of 6, oscillation_16: Period 16, oscillation_100: Period 100, trend_quartic: Quartic trend, trend_cycles: Wavy
            trend, outliers_10: Outliers of 10, outliers_30: Outliers of 30, change_all: All sources, change_one: One
            source}
      firm_right:
        y: firm_right_rate
        height: 6.5
        x: scenario
        colour: m
        panels: [n_samples, gap]
        where:
          scenario: [clean, clean_heavy_tails, clean_volatility, clean_20, noise_0.3, noise_1, noise_3, noise_rough,
            memory_0.3, memory_0.7, memory_order_2, filtered, arfima, averaged, ar_0.2, ar_0.4, ma_0.4, ma_minus_0.3,
            smoothing_4, smoothing_6, oscillation_16, oscillation_100, trend_quartic, trend_cycles, outliers_10,
            outliers_30]
        labels: {y: Firm and right, x: Data, m: M, h: H, gap: ΔH, clean: Clean, clean_heavy_tails: Heavy tails,
          clean_volatility: Bursts, clean_20: 'Clean, 20 channels', noise_0.3: Noise 0.3, noise_1: Noise 1, noise_3: Noise
            3, noise_rough: 'Noise, rough sources', memory_0.3: 'One AR(1), 0.3', memory_0.7: 'One AR(1), 0.7',
          memory_order_2: One AR(2), filtered: Filtered, arfima: ARFIMA, averaged: Averaged, ar_0.2: 'AR(1), 0.2',
          ar_0.4: 'AR(1), 0.4', ma_0.4: 'MA(1), 0.4', ma_minus_0.3: 'MA(1), −0.3', smoothing_4: Mean of 4, smoothing_6: Mean
            of 6, oscillation_16: Period 16, oscillation_100: Period 100, trend_quartic: Quartic trend, trend_cycles: Wavy
            trend, outliers_10: Outliers of 10, outliers_30: Outliers of 30, change_all: All sources, change_one: One
            source}
      firm_despite_change:
        y: firm_rate
        height: 4.5
        x: scenario
        colour: m
        panels: [n_samples, gap]
        where:
          scenario: [change_all, change_one]
        labels: {y: Firm despite the change, x: Where the exponent changes, m: M, h: H, gap: ΔH, clean: Clean, clean_heavy_tails: Heavy
            tails, clean_volatility: Bursts, clean_20: 'Clean, 20 channels', noise_0.3: Noise 0.3, noise_1: Noise
            1, noise_3: Noise 3, noise_rough: 'Noise, rough sources', memory_0.3: 'One AR(1), 0.3', memory_0.7: 'One
            AR(1), 0.7', memory_order_2: One AR(2), filtered: Filtered, arfima: ARFIMA, averaged: Averaged, ar_0.2: 'AR(1),
            0.2', ar_0.4: 'AR(1), 0.4', ma_0.4: 'MA(1), 0.4', ma_minus_0.3: 'MA(1), −0.3', smoothing_4: Mean of
            4, smoothing_6: Mean of 6, oscillation_16: Period 16, oscillation_100: Period 100, trend_quartic: Quartic
            trend, trend_cycles: Wavy trend, outliers_10: Outliers of 10, outliers_30: Outliers of 30, change_all: All
            sources, change_one: One source}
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
