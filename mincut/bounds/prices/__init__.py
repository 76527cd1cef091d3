"""A price on each node, and a proof that no single part is cheaper than claimed.

The best prices give the bound of column generation. From the bottom up:

    annealing   a cheap set at given prices
    sampling    many of them, from many starts
    pool        the sets met so far, and the best prices against them
    search      new sets and new prices in turn
    tiling      a partition from the pool's sets
    claim       from prices to the questions of `branch`; the one argument here that is trusted
    rising      the search and the proofs in turn, and the bound so far
    method      the row of the registry
"""
