seed: 0
studies:
  sort:
    alpha: [0.01, 0.05, 0.1]
    correlation: 0.5
    description: Counting exponents by tests of sorted neighbours (Lucas, Abry, Wendt and Didier, ICASSP 2022).
    methods: [sort]
    mixing: orthogonal
    octaves: [8, 11]
    outputs: sort
    quick_replicates: 1000
    replicates: 1000
    sample_sizes: [2^16]
    scenarios:
      example:
        hurst:
          sizes: [3, 3]
          values: [0.6, 0.8]
        methods: [example]
        replicates: 1
      scenario1:
        hurst:
          sizes: [6]
          values: [0.8]
      scenario2:
        hurst:
          sizes: [3, 3]
          values: [0.6, 0.8]
      scenario3:
        hurst:
          sizes: [2, 2, 2]
          values: [0.4, 0.6, 0.8]
      scenario4:
        hurst:
          sizes: [1, 3, 2]
          values: [0.4, 0.6, 0.8]
