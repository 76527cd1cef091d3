# Each row has the n, k, edges and planted cut u0 of the paper's row.
format: 1
title: Medium structured graphs
paper_table: 3
methods: [eig_-L, eig_A, QP, SDP]
defaults: {generator: structured, p: 0.2, imax: 20}
instances:
  - {n: 69, k: 8, edges: 1077, u0: 317}
  - {n: 114, k: 8, edges: 3104, u0: 834}
  - {n: 85, k: 8, edges: 2164, u0: 351}
  - {n: 116, k: 10, edges: 3511, u0: 789}
  - {n: 104, k: 10, edges: 2934, u0: 605}
  - {n: 78, k: 10, edges: 1179, u0: 455}
  - {n: 129, k: 12, edges: 3928, u0: 1082}
  - {n: 120, k: 12, edges: 3102, u0: 1009}
  - {n: 126, k: 12, edges: 2654, u0: 1305}
