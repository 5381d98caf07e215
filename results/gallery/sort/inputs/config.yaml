seed: 0
studies:
  sort:
    description: Counting exponents by tests of sorted neighbours (Lucas, Abry, Wendt and Didier, ICASSP 2022).
    outputs: sort
    replicates: 1000
    quick_replicates: 1000
    methods: [sort]
    alpha: [0.01, 0.05, 0.1]
    sample_sizes: [2^16]
    octaves: [8, 11]
    correlation: 0.5
    mixing: orthogonal
    scenarios:
      scenario1:
        hurst:
          values: [0.8]
          sizes: [6]
      scenario2:
        hurst:
          values: [0.6, 0.8]
          sizes: [3, 3]
      scenario3:
        hurst:
          values: [0.4, 0.6, 0.8]
          sizes: [2, 2, 2]
      scenario4:
        hurst:
          values: [0.4, 0.6, 0.8]
          sizes: [1, 3, 2]
      example:
        hurst:
          values: [0.6, 0.8]
          sizes: [3, 3]
        methods: [example]
        replicates: 1
