# Each row has the n, k, edges and planted cut u0 of the paper's row.
format: 1
title: Larger structured graphs
paper_table: 5
methods: [eig_-L, eig_A]
defaults: {generator: structured, p: 0.2, imax: 100}
instances:
  - {n: 2012, k: 35, edges: 575078, u0: 361996}
  - {n: 1545, k: 35, edges: 351238, u0: 210375}
  - {n: 1840, k: 35, edges: 439852, u0: 313006}
  - {n: 1960, k: 45, edges: 532464, u0: 346838}
  - {n: 2059, k: 45, edges: 543331, u0: 393845}
  - {n: 2175, k: 45, edges: 684405, u0: 419955}
  - {n: 2658, k: 55, edges: 924962, u0: 651547}
  - {n: 2784, k: 55, edges: 1063828, u0: 702526}
  - {n: 2569, k: 55, edges: 799319, u0: 624819}
