seed: 5
job_seconds: 300
plugins: [mine.py]
studies:
  small:
    replicates: 40
    sample_sizes: [4096]
    octaves: [3, 6]
    correlation: 0.5
    mixing: gaussian
    methods: [chi2, graph, fragile]
    outputs: none
    scenarios:
      equal: {hurst: [0.7, 0.7, 0.7]}
      split: {hurst: [0.5, 0.8, 0.8]}
