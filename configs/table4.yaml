# Each row has the n, k and edges of the paper's row.
format: 1
title: Medium random graphs
paper_table: 4
methods: [eig_-L, eig_A, QP, SDP]
defaults: {generator: random, imax: 20}
instances:
  - {n: 96, k: 8, edges: 3405}
  - {n: 96, k: 8, edges: 3403}
  - {n: 94, k: 8, edges: 3292}
  - {n: 90, k: 10, edges: 3009}
  - {n: 114, k: 10, edges: 4823}
  - {n: 110, k: 10, edges: 4542}
  - {n: 168, k: 12, edges: 10502}
  - {n: 126, k: 12, edges: 5930}
  - {n: 134, k: 12, edges: 6616}
