# Each row has the n, k and edges of the paper's row.
format: 1
title: Larger random graphs
paper_table: 6
methods: [eig_-L, eig_A]
defaults: {generator: random, imax: 100}
instances:
  - {n: 1608, k: 35, edges: 969450}
  - {n: 1827, k: 35, edges: 1250683}
  - {n: 1759, k: 35, edges: 1159454}
  - {n: 2250, k: 45, edges: 1897480}
  - {n: 2287, k: 45, edges: 1959760}
  - {n: 2594, k: 45, edges: 2522071}
  - {n: 2660, k: 55, edges: 2651856}
  - {n: 2715, k: 55, edges: 2763486}
  - {n: 2661, k: 55, edges: 2652743}
