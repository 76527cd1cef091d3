# The paper's settings, on instances of our own.
format: 1
title: Small random graphs
paper_table: 2
methods: [eig_-L, eig_A, QP, SDP, DNN]
defaults: {generator: random, density: 0.75, imax: 10}
instances:
  - {k: 4, repeat: 4}
  - {k: 5, repeat: 4}
