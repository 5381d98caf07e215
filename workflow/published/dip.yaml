replicates: 100
axes: [m, gap]
methods: [dip]
where: {method: dip, alpha: 0.05}
conclusions:
  level: The test holds its level.
  power: Power grows as the components and the samples grow together.
  ratio: The estimates are better with more samples for each component.

claims:
  - item: fig1
    supports: ratio
    quantity: RMSE at c=1/8 minus that at c=1/4, same octaves, gap 0.2, M={n_components}
    where: {method: eigen_bc, quantity: rmse, scenario: c8_coarse, gap: 0.2}
    across: {n_components: [16, 32, 64]}
    minus: {scenario: c4_coarse}
    printed: < 0
    remark: The estimates are said to converge faster at the smaller ratio.

  - item: fig2
    supports: level
    quantity: level at α=0.05, {scenario}, M={n_components}
    where: &rate {quantity: rejection_rate, alpha: 0.05, gap: 0}
    across: {scenario: &all [c8_coarse, c8_fine, c4_coarse, c4_fine], n_components: &sizes [16, 32, 64]}
    printed: = 0.05
  - item: fig2
    supports: level
    quantity: level at α={alpha}, averaged over all twelve settings
    where: {<<: *rate, scenario: *all, n_components: *sizes}
    across: {alpha: [0.01, 0.05, 0.1, 0.15, 0.2, 0.25]}
    printed: = 0.01, = 0.05, = 0.1, = 0.15, = 0.2, = 0.25

  - item: fig3
    supports: power
    quantity: power at M=64 minus that at M=16, gap 0.2, {scenario}
    where: &power {<<: *rate, gap: 0.2, n_components: 64}
    across: {scenario: *all}
    minus: {n_components: 16}
    printed: "> 0"
    remark: At a fixed ratio c, power is said to grow with N.
  - item: fig3
    supports: power
    quantity: power at M=32 and c=1/4 minus that at M=16 and c=1/8, gap 0.2
    where: {<<: *power, scenario: c4_coarse, n_components: 32}
    minus: {scenario: c8_coarse, n_components: 16}
    printed: "> 0"
    remark: At a fixed M/N, power is said to grow with M.
  - item: fig3
    supports: power
    quantity: power at M=64 and c=1/4 minus that at M=32 and c=1/8, gap 0.2
    where: {<<: *power, scenario: c4_coarse}
    minus: {scenario: c8_coarse, n_components: 32}
    printed: "> 0"
    remark: At a fixed M/N, power is said to grow with M.
