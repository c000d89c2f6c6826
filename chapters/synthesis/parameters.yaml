# Each notebook's parameters: the baseline ("paper") value and the allowed range.
shared:
  sample: &sample
    paths: {paper: 40000, at_least: 1000, at_most: 400000}
    seed: {<<: *seed, paper: 2026}

notebooks:
  saver:
    parameters:
      <<: [*sample, *own_history]
      contribution_rate: {paper: 0.2, above: 0, at_most: 1}
      replacement_ratio: {paper: 0.5, above: 0, at_most: 3}
      years: {paper: 30, at_least: 5, at_most: 50}
      lambda1: {paper: 0.1, at_least: 0, at_most: 1}
      lambda2: {paper: 0.005, at_least: 0, at_most: 0.5}
      cap: {paper: 2.0, at_least: 1, at_most: 100}
    products_at_most: {paths * years: 12000000}
  sponsor:
    parameters:
      <<: [*sample, *own_history]
      paths: {paper: 4000, at_least: 200, at_most: 100000}
      equity_share: {paper: 0.6, at_least: 0.1, at_most: 1}
      autocorrelation: {paper: 0.3, at_least: -0.6, at_most: 0.6}
      optimism: {paper: 0.01, at_least: -0.03, at_most: 0.03}
  exercises:
    parameters: *sample
