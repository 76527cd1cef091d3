# Each row has the n, k and edges of the paper's row.
format: 1
title: Large sparse graphs, k from 65 to 69, basis V0
paper_table: 8
methods: [eig_A]
settings: {basis: V0}
defaults: {generator: sparse, imax: 400}
instances:
  - {n: 13685, k: 68, edges: 4566914}
  - {n: 13599, k: 65, edges: 2282939}
  - {n: 13795, k: 68, edges: 1572487}
  - {n: 13249, k: 66, edges: 1090447}
  - {n: 12425, k: 66, edges: 767961}
  - {n: 13913, k: 66, edges: 803074}
  - {n: 14144, k: 65, edges: 711936}
  - {n: 13667, k: 67, edges: 581930}
  - {n: 12821, k: 68, edges: 455329}
  - {n: 12191, k: 69, edges: 370595}
