# Run with `ofbm study`, then open results/report.html.
# Edit freely and run again: only what changed is simulated.
results_dir: results

studies:
  my_study:
    replicates: 100          # Monte Carlo realizations of each scenario
    sample_sizes: [16384]
    octaves: [4, 8]          # first and last octave of the regression; or [4, log2(N) - 6]
    correlation: 0.5         # between the sources
    mixing: orthogonal       # identity, orthogonal, near_diagonal, gaussian, or a matrix
    methods: [chi2, graph]   # also pair, dip, sort, sort_folded, silverman, invariant_test, invariant_clustering
    scenarios:
      equal: {hurst: [0.7, 0.7, 0.7, 0.7]}
      split: {hurst: [0.5, 0.5, 0.8, 0.8]}
      # A scenario may override any setting above, and sweep a variable of its own:
      # widening:
      #   hurst: {values: [0.5, 0.5 + gap], sizes: [2, 2]}
      #   sweep: {gap: {from: 0, to: 0.3, step: 0.1}}
