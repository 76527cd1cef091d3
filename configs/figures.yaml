# The paper's Figures 1 and 2, on two structured graphs of our own.
format: 1
title: The projected eigenvalue bound of A - gamma Diag(d)
sweep: {from: -1, to: 1, points: 81, diagonals: [random, degrees]}
defaults: {generator: structured, p: 0.2, imax: 20}
instances:
  - {k: 8}
  - {k: 12}
