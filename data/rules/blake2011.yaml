bands:
  - table: [2, 3, 4, 5, 6, 7]
    row: [mean, p5, p25, median, p75, P(target)]
    absolute: 0.04
    reason: &unstated The grid's edges and other conventions are not stated.
  - table: [2, 3, 4, 5, 6, 7]
    row: [sd, p95]
    relative: 0.1
    with_sampling: true
    reason: *unstated
  - table: [2, 3, 4, 5, 6, 7]
    row: expected_shortfall
    absolute: 0.01
    reason: *unstated
  - table: text
    row: equities at 64
    absolute: 0.04
    reason: *unstated
  - table: text
    row: fund at 64
    absolute: 2
    reason: This is read from a grid of funds, and is allowed one step of it.
  - table: text
    column: target met on average
    relative: 0.05
    reason: This is 15% scaled by the mean pension, which is approximated.

errata:
  - table: text
    row: interim target
    column: age 20
    correction: 1.89
    reason: The paper's own recursion gives this, and its 17% needs it.

unexplained:
  - table: 4
    row: sd
    column: v1=0.88 v2=0.88
    reason: >
      Our right tail is heavier than the paper's in this column. We tried ceilings on the fund, dropping the
      largest outcomes, and other forms and timings of the income shock. None mends every column.
  - table: text
    row: [equities at 64, fund at 64]
    column: [lowest share, mean share, where it is 100% again]
    reason: >
      Ours comes from the solver as the paper describes it. One that ignores the last year's shock to income, and tries
      finer shares, comes close on all three. But the paper's appendix includes that shock, so we cannot say that this
      is what its authors did.

unexplained_effects:
  - table: 5
    row: [mean, sd]
    column: omega=1.0
    reason: At ω = 1 the printed mean and standard deviation do not move, and ours fall a little. We do not know why.
  - table: 6
    row: sd
    column: r*=4.0%
    reason: Our standard deviation does not fall. It rests on the right tail, where we differ from the paper.

repeats:
  - table: [3, 4, 5, 6, 7]
    column: [lambda=4.50, v1=0.44 v2=0.88, omega=0.5, r*=3.1%, loss aversion]
    reason: This is the baseline of Table 2.
  - table: text
    column: target met on average
    reason: This follows from the mean in Table 2.

fitted:
  - table: [2, 3, 4, 5, 6]
    reason: The lag of income is calibrated to Tables 2 to 6.
  - table: 7
    reason: Risk aversion is calibrated to this column's mean.
