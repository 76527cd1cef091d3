"""The table of methods."""

from mincut.bounds import basic, diagonal, dnn, exact, flow, projected, qp, sdp
from mincut.bounds.method import Method
from mincut.errors import InputError, suggest

METHODS: dict[str, Method] = {
    "eig_basic": basic.METHOD,
    "eig_-L": projected.LAPLACIAN,
    "eig_A": projected.ADJACENCY,
    "QP": qp.METHOD,
    "SDP": sdp.METHOD,
    "DNN": dnn.METHOD,
    "eig_opt": diagonal.METHOD,
    "flow": flow.METHOD,
    "exact": exact.METHOD,
}


def canonical_name(name: str) -> str:
    """The table's spelling of `name`, which may be in any letter case."""
    spellings = {known.lower(): known for known in METHODS} | {"eig_l": "eig_-L"}
    try:
        return spellings[str(name).strip().lower()]
    except KeyError:
        raise InputError(f"unknown method '{name}'. {suggest(str(name), METHODS)}") from None
