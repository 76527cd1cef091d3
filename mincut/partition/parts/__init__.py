"""The partitioner for parts with caps on their weight. Exact sizes are caps with no slack.

Nothing here takes time or memory in proportion to nodes times parts. From the bottom up:

    pieces      connected parts: the test of a move, and joining a part's stray pieces to others
    growing     a first partition of a coarse graph
    annealing   moving single nodes, under soft caps
    balance     making the caps hold, along paths of parts
    packing     making them hold by any means
    attempt     one multilevel cycle of all these, and its score
    regions     partitioning a few neighbouring parts anew
    search      the evolution of attempts
"""
