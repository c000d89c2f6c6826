bands:
  - table: [7, 8]
    column: [... mean, ... mean_fund]
    absolute: 0.017 # a thousandth of the liability
    with_sampling: true
    reason: &valuation Means are allowed sampling error and 0.1% of the liability, whose valuation is not fully stated.
  - table: 8
    column: ... mean_contribution
    absolute: 0.00093 # a year's discount on that, which is how the liability enters the contribution
    with_sampling: true
    reason: *valuation
  - table: 7
    column: ... sd
    relative: 0.05
    with_sampling: true
    reason: "A rescaled US history stands in for Barclays' UK series: 5% and sampling error for a standard deviation."
  - table: 7
    column: [... p95, ... mean_square]
    relative: 0.1
    with_sampling: true
    reason: "A rescaled US history stands in for Barclays' UK series: 10% and sampling error for a percentile or a square."
  - table: text
    row: mean real return
    reason: A rescaled US history stands in for Barclays' UK series.

errata:
  - table: 6
    row: alpha=0.6
    column: FC sd
    correction: 24.425
    reason: &column The rest of the column, which shares this cell's random numbers, implies the correction.
  - table: 6
    row: alpha=-0.2
    column: TC mean
    correction: 0.006
    reason: *column
  - table: 9
    row: t=10
    column: lambda1=0.25
    correction: 0.0100
    reason: The exact value is ten times the printed one. Two digits were probably swapped.

by_construction:
  - table: [2, 3, 9, 10]
    row: t=0
    column: [... mean_fund, ... var_..., lambda...]
    reason: The fund starts empty, and nothing random has happened yet.

repeats:
  - table: [1, 7]
    column: ... mean_square
    reason: This follows from the mean and the standard deviation beside it.
  - table: 2
    row: [t=10, t=20, t=30, t=40, t=50, t=60]
    column: FC mean_contribution
    reason: The fixed payment never changes.
  - table: [2, 8]
    row: t=0
    column: [TC ..., A mean_fund]
    reason: Both plans start alike, from a fund that is printed elsewhere.
  - table: 8
    row: t=1
    column: TC mean_fund
    reason: Both plans have paid the same so far.
  - table: 8
    row: [t=15, t=20, t=25, t=30, t=35, t=40]
    column: A ...
    reason: Under amortization the means have settled by year 10.
  - table: [2, 3]
    row: t=60
    column: ..._fund
    reason: This follows from the final deficit in Table 1.
  - table: [4, 11, 12]
    column: FC ...
    reason: This is the fixed plan of Table 1.
  - table: [4, 5, 6, 11, 12]
    row: [u=none, no jump, alpha=0, lambda1=0.2, lambda2=0.01]
    reason: This is a row of Table 1.

fitted:
  - table: text
    row: mean real return
    reason: The stand-in's mean returns are calibrated to these two figures.
