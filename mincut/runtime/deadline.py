"""A time limit and an interrupt flag, which long loops poll."""

from __future__ import annotations

import math
from enum import StrEnum

from mincut.runtime.clock import now
from mincut.settings import check_positive

PACE = 1e9
"""The work a second that is assumed of a thread, or of a method, until it has been timed."""


class Stop(StrEnum):
    """Why a method or a search ended before it converged. The values are printed."""

    TIME_LIMIT = "time limit reached"
    INTERRUPTED = "interrupted"
    WORK_BUDGET = "iteration limit reached"
    ROUND_OFF_GAP = "the search is complete, and only round-off leaves a gap"
    CANNOT_RISE = "the rounded bound cannot rise"
    CERTIFICATE_FULL = "its certificate has reached the size limit"
    NO_PROGRESS = "round-off ended the progress"
    ROUGH_EIGENVALUES = "the eigenvalues could be proved only roughly"
    CLARABEL_INACCURATE = "clarabel lost accuracy"
    SCS_INACCURATE = "scs lost accuracy"


class Deadline:
    """Expires after `seconds` (never, if None), when interrupted, or when its parent does."""

    def __init__(self, seconds: float | None = None, parent: Deadline | None = None) -> None:
        if seconds is not None:
            check_positive("the time limit", seconds)
        self._end = math.inf if seconds is None else now() + seconds
        self._parent = parent
        self._interrupted = False

    @property
    def interrupted(self) -> bool:
        return self._interrupted or (self._parent is not None and self._parent.interrupted)

    @property
    def remaining(self) -> float:
        """Seconds left; infinite without a limit."""
        own = 0.0 if self._interrupted else max(0.0, self._end - now())
        return own if self._parent is None else min(own, self._parent.remaining)

    @property
    def expired(self) -> bool:
        return self.remaining == 0.0

    @property
    def reason(self) -> Stop:
        """Why work was cut short."""
        return Stop.INTERRUPTED if self.interrupted else Stop.TIME_LIMIT

    def why(self, otherwise: Stop) -> Stop:
        """`reason` if the deadline has expired, else the caller's own reason for stopping."""
        return self.reason if self.expired else otherwise

    def interrupt(self) -> None:
        self._interrupted = True

    def share(self, fraction: float) -> Deadline:
        """A deadline for one step, which may use `fraction` of the time left."""
        seconds = fraction * self.remaining
        return Deadline(seconds if 0 < seconds < math.inf else None, parent=self)
