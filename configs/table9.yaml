# Each row has the n, k and edges of the paper's row.
format: 1
title: Large sparse graphs, k from 65 to 69, basis V1
paper_table: 9
methods: [eig_A]
settings: {basis: V1}
defaults: {generator: sparse, imax: 400}
instances:
  - {n: 14680, k: 69, edges: 5254939}
  - {n: 14464, k: 65, edges: 2583109}
  - {n: 14974, k: 69, edges: 1852955}
  - {n: 13769, k: 65, edges: 1177579}
  - {n: 13852, k: 69, edges: 954632}
  - {n: 12516, k: 65, edges: 650028}
  - {n: 13525, k: 66, edges: 651025}
  - {n: 13622, k: 66, edges: 578111}
  - {n: 13004, k: 65, edges: 468437}
  - {n: 14659, k: 69, edges: 535899}
