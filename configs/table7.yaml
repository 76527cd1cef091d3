# The paper's own graph: with p = 0, only the order of the nodes is random.
format: 1
title: One graph with a separator, under nine guesses of the sizes
paper_table: 7
methods: [eig_-L, eig_A, QP, SDP]
instances:
  - generator: structured
    m: [200, 200, 200]
    p: 0
    grid: [[180, 200, 220], [180, 200, 220], rest]
