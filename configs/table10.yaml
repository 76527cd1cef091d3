# Each row has the n, k and edges of the paper's row.
format: 1
title: Large sparse graphs, k from 76 to 80, basis V1
paper_table: 10
methods: [eig_A]
settings: {basis: V1}
defaults: {generator: sparse, imax: 500}
instances:
  - {n: 22840, k: 80, edges: 12721604}
  - {n: 16076, k: 77, edges: 3190788}
  - {n: 20635, k: 77, edges: 3519170}
  - {n: 19408, k: 79, edges: 2339682}
  - {n: 17572, k: 76, edges: 1536161}
  - {n: 18211, k: 80, edges: 1376087}
  - {n: 21041, k: 80, edges: 1575333}
  - {n: 20661, k: 77, edges: 1329856}
  - {n: 19967, k: 77, edges: 1104350}
  - {n: 20839, k: 78, edges: 1082982}
