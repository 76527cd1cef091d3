# mincut's partitioner (refine) beside METIS and KaHIP. It needs: pip install ".[peers]"
format: 1
title: Delaunay meshes under a cap
methods: [{method: flow, effort: 0.1}, metis, kahip]
defaults: {generator: mesh, parts: [2, 8, 32], imbalance: [1%, 3%]}
instances:
  - {n: 1000}
  - {n: 4000}
  - {n: 16000}
