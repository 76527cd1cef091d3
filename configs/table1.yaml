# The paper's settings, on instances of our own.
format: 1
title: Small structured graphs
paper_table: 1
methods: [eig_-L, eig_A, QP, SDP, DNN]
defaults: {generator: structured, p: 0.2, imax: 10}
instances:
  - {k: 4, repeat: 4}
  - {k: 5, repeat: 4}
