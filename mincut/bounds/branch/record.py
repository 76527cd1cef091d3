"""A recorded proof as the arrays of a certificate. The checker trusts none of it."""

from __future__ import annotations

from typing import Any

import numpy as np

from mincut.bounds.branch.certificate import Question, S
from mincut.bounds.branch.proof import Proof
from mincut.bounds.branch.tree import NONE


def proof_arrays(
    proof: Proof, question: Question, three_way: bool = False, **more: Any
) -> dict[str, Any]:
    """The groups that refute `question`, with their trees in preorder and the leaves' prices.

    The format for exact sizes is `three_way` even if the search removed no node. Each child S is
    then a leaf, and both prices rise until no free node gains by being removed.
    """
    network, groups = proof.network, proof.finished[: proof.needed(question)]
    pad = three_way and not network.graph.removal
    # A node of a tree is named by the labels on the way to it. Sorted, those are in preorder.
    trees: dict[int, dict[bytes, list[int]]] = {group: {} for group in groups}
    for piece, log in proof.logs:
        if piece.group in trees:
            way = bytes(piece.stack[:, 1].tolist())
            for depth, label, *node in log.tolist():
                way = way[: depth - 1] + bytes([label]) if depth else b""
                trees[piece.group][way] = node
                if pad and 0 <= node[0] < network.nodes:
                    trees[piece.group][way + bytes([S])] = [NONE, 0, 0]
    nodes = np.array([tree[way] for tree in trees.values() for way in sorted(tree)], np.int64)
    items, prices = nodes[:, 0], nodes[nodes[:, 0] == NONE, 1:]
    if not network.graph.removal:
        prices += pad * network.graph.most_degree - prices.min(axis=1, keepdims=True)
    single = (items != NONE) & (items < network.nodes)
    items[single] = network.order[items[single]]
    paths = [network.order[path] for group in groups for path in proof.groups[group]]
    return {
        "scale": np.float64(network.scale),
        "cap": np.float64(network.cap),
        "path_nodes": np.concatenate([np.zeros(0, np.int32), *paths]).astype(np.int32),
        "path_starts": np.cumsum([0, *map(len, paths)]),
        "group_starts": np.cumsum([0, *(len(proof.groups[group]) for group in groups)]),
        "tree": items.astype(np.int32),
        "prices": prices,
        **more,
    }
