# `make examples` draws dag.svg from these two studies.
studies:
  study: &plain {sample_sizes: [1024], estimators: [whittle], scenarios: {one: {hurst: [0.7]}}}
  precise: {<<: *plain, precision: {bias: 0.01}, outputs: none}
