"""`flow` for a separation: s removed nodes are too few if flow still crosses between the sides.

That flow is least for the most unequal sides, so those stand for all. One routing, in which only
nodes have lengths, serves all s.
"""

from __future__ import annotations

import numpy as np

from mincut.bounds.flow import method as flow
from mincut.bounds.flow.routing import Routing, step_work
from mincut.bounds.incumbent import incumbent
from mincut.bounds.method import Bound, Context, Method, Shape, first_open
from mincut.bounds.steps import Solver, Steps
from mincut.runtime.log import log
from mincut.separation import Separation


def compute(separation: Separation, context: Context) -> Bound:
    shape, upper = Shape.of(separation), separation.cost(incumbent(separation, context))
    sides, rng = separation.sizes(upper - 1)[:2], np.random.default_rng(context.settings.seed)
    routing = Routing(separation.graph, np.ones(shape.nodes, np.int64), sides[0], rng, upper, False)
    routing.hold(sides)
    if not (upper and routing.has_sources):
        return Bound(0)
    steps = Steps(context, flow.routing_budget(shape), step_work(shape))
    return steps.run(_route(separation, routing, upper, steps))


def _route(separation: Separation, routing: Routing, upper: int, steps: Steps) -> Solver:
    lower, due = separation.least, 0.0
    while True:
        next(steps)
        routing.step()
        if steps.over or routing.visits >= due:
            lower, context = _first_open(separation, routing, range(lower, upper)), steps.context
            routing.hold(separation.sizes(min(lower, upper - 1))[:2])
            due = flow.GROWTH * routing.visits
            log.debug("flow after %d trees: %d", routing.trees, lower)
            context.report(lower, None)
            if steps.over or context.reached(separation, lower):
                forecast = routing.forecast(lower, steps.work) if routing.young else None
                stopped = context.why_stopped(separation, lower)
                yield Bound(lower, stopped=stopped, forecast=forecast)


def _first_open(separation: Separation, routing: Routing, sizes: range) -> int:
    flows = routing.flows
    return first_open(sizes, lambda s: flows.crossing(separation.sizes(s), routing.state) > 0)


METHOD: Method[Separation] = Method(compute, flow.memory, flow.trial)
