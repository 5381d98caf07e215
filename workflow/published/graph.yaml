# The paper's W is unpublished. Every claim is judged on the study's near_diagonal draw.
# Its "sort" cites two variants; it is compared with the later one, sort_folded.
replicates: 1000
axes: [n_samples, mixing]
methods: [eigen_bc, graph, sort_folded, sort]
where: {mixing: near_diagonal, method: graph, alpha: 0.05}
conclusions:
  beats: Graph clustering beats sorting at M = 20.
  rate: The pairwise tests hold their false discovery rate.
  count: The number of clusters is usually right at M = 6.
  averaging: Averaging within clusters improves the estimates.
  tables: Tables 1 to 3 follow from the stated settings.

experiments: &all
  - cause: other_octaves
    when: {quantity: rmse, method: sort_folded, scenario: [m6_scenario1, m20_scenario1]}
    study: graph_floor
    text: The floor that no mixing matrix can beat, one octave finer
    where: {method: eigen_bc, quantity: mean_rmse, finer: 1}
  - &draws {cause: mixing, study: mixing, text: Over near-diagonal draws, spread: mixing_draw}
  - {<<: *draws, study: graph_causes}
  - {<<: *draws, text: Over Gaussian draws, where: {mixing: gaussian}}
  - {cause: mixing, study: graph, text: With an orthogonal one, where: {mixing: orthogonal}}
  - {cause: other_octaves, study: graph_finer, text: "One octave finer, on average", where: {mixing_draw: null}}
  - &finer
    cause: octaves_and_mixing
    study: graph_finer
    text: One octave finer, over near-diagonal draws
    spread: mixing_draw
  - {<<: *finer, study: graph_floor, when: {scenario: m6_scenario1}, where: {scenario: m6_draws}}
  - {<<: *finer, study: graph_floor, when: {scenario: m20_scenario1}, where: {scenario: m20_draws}}
  - {cause: reconstruction, study: graph_reconstruction, text: The reconstruction's mean, where: {mixing_draw: null}}
  - &fitted {cause: reconstruction, study: graph_reconstruction, text: The reconstruction's range, spread: mixing_draw}
  - <<: *fitted
    cause: repeated_row
    when: {quantity: ari, method: sort_folded, n_samples: 65536, scenario: [m6_scenario1, m6_scenario2, m6_scenario3, m6_scenario4]}
    text: The reconstruction's range for graph
    where: {method: graph}

claims:
  - item: table1
    supports: tables
    quantity: isolation rate of node {m}, N={N}
    where: &nodes {scenario: m6_scenario4, mixing: near_diagonal, alpha: 0.05, quantity: isolated_rate}
    across: {n_samples: &sizes [65536, 262144], index: [0, 1, 2, 3, 4, 5]}
    printed: |
      0.992, 0.030, 0.032, 0.001, 0.067, 0.064
      0.999, 0.015, 0.017, 0.010, 0.055, 0.055
    experiments: *all
  - item: text
    quantity: isolation rate of the isolated node, N={N}
    where: {<<: *nodes, index: 0}
    across: {n_samples: *sizes}
    printed: "> 0.99"
    experiments: *all
  - item: text
    quantity: mean isolation rate of the other nodes
    where: {<<: *nodes, n_samples: *sizes, index: [1, 2, 3, 4, 5]}
    printed: "0.035 ± 0.005"
    remark: The paper says 3 to 4%.
    experiments: *all
  - item: fig1
    supports: rate
    quantity: rate of any rejection at node {m}, α=0.05, N={N}
    where: {<<: *nodes, scenario: m6_scenario1, quantity: any_pair_rate}
    across: {n_samples: *sizes, index: [0, 1, 2]}
    printed: = 0.05
    experiments: *all

  - item: table2
    supports: tables
    quantity: &name "{method} {quantity}, {scenario}, N={N}"
    where: &drawn {mixing: near_diagonal, alpha: 0.05}
    across:
      method: [graph, sort_folded]
      n_samples: *sizes
      quantity: [nmi, ari]
      scenario: &m6 [m6_scenario1, m6_scenario2, m6_scenario3, m6_scenario4]
    printed: |
      n/a,         0.95 ± 0.01, 0.96 ± 0.00, 0.98 ± 0.00
      0.86 ± 0.02, 0.92 ± 0.01, 0.90 ± 0.01, 0.94 ± 0.01
      n/a,         0.98 ± 0.01, 0.98 ± 0.00, 0.99 ± 0.00
      0.84 ± 0.02, 0.97 ± 0.01, 0.95 ± 0.08, 0.97 ± 0.01
      n/a,         0.77 ± 0.02, 0.95 ± 0.01, 0.98 ± 0.00
      0.86 ± 0.02, 0.92 ± 0.01, 0.90 ± 0.01, 0.95 ± 0.01
      n/a,         0.97 ± 0.01, 0.98 ± 0.00, 0.99 ± 0.00
      0.99 ± 0.00, 0.96 ± 0.01, 0.95 ± 0.01, 0.98 ± 0.01
    experiments: *all
  - item: table2
    supports: tables
    quantity: *name
    replicates: 100
    where: *drawn
    across:
      method: [graph, sort_folded]
      n_samples: *sizes
      quantity: [nmi, ari]
      scenario: &m20 [m20_scenario1, m20_scenario2, m20_scenario3, m20_scenario4]
    printed: |
      n/a,         0.53 ± 0.03, 0.71 ± 0.02, 0.58 ± 0.03
      0.97 ± 0.03, 0.49 ± 0.04, 0.54 ± 0.04, 0.41 ± 0.07
      n/a,         0.69 ± 0.02, 0.90 ± 0.02, 0.90 ± 0.02
      0.96 ± 0.04, 0.69 ± 0.03, 0.86 ± 0.03, 0.88 ± 0.04
      n/a,         0.00 ± 0.01, 0.06 ± 0.03, 0.12 ± 0.04
      0.96 ± 0.04, 0.00 ± 0.00, 0.03 ± 0.02, 0.11 ± 0.05
      n/a,         0.17 ± 0.06, 0.75 ± 0.06, 0.75 ± 0.05
      0.97 ± 0.03, 0.17 ± 0.06, 0.65 ± 0.06, 0.62 ± 0.08
    experiments: *all

  - item: table3
    supports: tables
    quantity: &rmse_name "{method} RMSE × 100, {scenario}, N={N}"
    where: &rmse {mixing: near_diagonal, quantity: rmse}
    across: {n_samples: *sizes, method: [eigen_bc, sort_folded, graph], scenario: *m6}
    fitted: {method: eigen_bc}
    scale: 100
    printed: |
      2.52, 3.99, 3.78, 3.26
      1.05, 5.38, 4.22, 3.03
      1.50, 3.62, 3.79, 2.84
      2.59, 2.93, 3.06, 2.70
      1.10, 2.62, 2.87, 2.11
      1.58, 2.22, 2.70, 2.11
    experiments: *all
  - item: table3
    supports: tables
    quantity: *rmse_name
    replicates: 100
    where: *rmse
    across: {n_samples: *sizes, method: [eigen_bc, sort_folded, graph], scenario: *m20}
    fitted: {method: eigen_bc}
    scale: 100
    printed: |
      2.13,  6.53,  6.47,  5.81
      0.63, 10.01, 15.65, 10.89
      0.74,  6.82,  6.88,  6.15
      2.20,  5.29,  4.10,  3.46
      0.61,  9.12,  8.36,  6.49
      0.79,  5.32,  3.83,  3.28
    experiments: *all

  - item: fig2
    supports: count
    quantity: share with the right number of clusters, {scenario}, N={N}
    where: {<<: *drawn, method: graph, quantity: correct_count_rate}
    across: {n_samples: *sizes, scenario: *m6}
    printed: "> 0.8"
    remark: High probability is read as above 0.8.
    experiments: *all
  - item: fig2
    quantity: mean number of clusters, {scenario}, N={N}
    where: {<<: *drawn, method: graph, quantity: mean_count, n_samples: 65536}
    across: {scenario: [m20_scenario3, m20_scenario4]}
    printed: "> 3"
    remark: The count is said to be overestimated.
    experiments: *all
  - item: text
    supports: beats
    quantity: ARI of graph minus that of sort_folded, {scenario}, N={N}
    replicates: 100
    where: {<<: *drawn, method: graph, quantity: ari}
    across: &hard {n_samples: *sizes, scenario: [m20_scenario2, m20_scenario3, m20_scenario4]}
    minus: {method: sort_folded}
    printed: "> 0"
  - item: text
    supports: beats
    quantity: RMSE × 100 after graph minus that after sort_folded, {scenario}, N={N}
    replicates: 100
    where: {<<: *rmse, method: graph}
    across: *hard
    minus: {method: sort_folded}
    scale: 100
    printed: < 0
  - &averaging
    item: text
    supports: averaging
    quantity: RMSE × 100 after graph minus that without averaging, {scenario}, N={N}
    where: {<<: *rmse, method: graph, n_samples: 262144}
    across: {scenario: [m6_scenario1, m6_scenario4]}
    minus: {method: eigen_bc}
    scale: 100
    printed: < 0
    experiments: *all
  - {<<: *averaging, replicates: 100, across: {scenario: [m20_scenario1, m20_scenario4]}}
