"""Branch and bound for two kept sets: the sides A and B, and the removed set S, which may be empty.

It adapts the graph bisection algorithm of Delling, Fleischman, Goldberg, Razenshteyn and Werneck to
a removed set. From the bottom up:

    certificate   the question that a search answers, and the two arguments that it may use
    network       a graph's integer weights, and the flow network for them
    parts         the sizes that one part of a partition can have
    prices        the choice of the Lagrange multipliers
    node          bounding one node of the search tree
    tree          the depth-first search, and its choice of what to branch on
    clumps        groups of paths, one of which must be uncut
    proof         one question, shared out among threads
    record        a proof as the arrays of a certificate file
    targets       the choice of the next question, and the bound so far
    method        cuts, separations and two parts under a cap as such questions

Nodes may have sizes, and rewards for being in A. With rewards, A is one part of many: see
`mincut.bounds.prices`.
"""
