"""Extreme eigenpairs of a large graph: found in float32, certified in float64."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.linalg.blas import dgemm

from mincut.linalg.basis import Basis
from mincut.linalg.krylov import BlockLanczos, Chebyshev
from mincut.linalg.lapack import has_cholesky_factor
from mincut.linalg.operator import GraphOperator
from mincut.linalg.probe import Probe
from mincut.linalg.spectrum import EPSILON, Objective, Spectrum, enclose, round_off
from mincut.runtime.arrays import Floats
from mincut.runtime.deadline import Deadline, Stop
from mincut.runtime.log import log
from mincut.runtime.threads import parallel_map
from mincut.settings import Settings

_BLOCK_STEPS = 300
_PROBE_STEPS = 1500
"""The budgets of the search and of the probe. Only tightly clustered spectra come near them."""
_TOP_SHARE, _BOTTOM_SHARE = 0.5, 0.2
"""The parts of the allowed error for each end of the spectrum. The rest is for the probe."""


def matrix_free_spectrum(
    operator: GraphOperator,
    objective: Objective,
    basis: Basis,
    settings: Settings,
    deadline: Deadline,
    certify: bool,
) -> Spectrum:
    """See `extreme_spectrum`."""
    return _Search(operator, objective, basis, settings, deadline).run(certify)


class _Search:
    """Block Lanczos at both ends proposes vectors; Rayleigh-Ritz and a `Probe` certify them."""

    def __init__(
        self,
        operator: GraphOperator,
        objective: Objective,
        basis: Basis,
        settings: Settings,
        deadline: Deadline,
    ) -> None:
        self.operator, self.objective, self.basis = operator, objective, basis
        self.deadline = deadline
        self.block_steps = settings.max_iterations or _BLOCK_STEPS
        self.probe_steps = settings.max_iterations or _PROBE_STEPS
        self.rng = np.random.default_rng(settings.seed)
        self.wanted = len(objective.top)
        self.margin = round_off(operator.n, operator.norm)
        self.survey = Probe(operator, np.zeros((operator.n, 0)), self.rng)
        self.survey.advance(20 if operator.work > 40 * operator.n else 50)
        self.extremes = self.survey.extremes()

    def run(self, certify: bool) -> Spectrum:
        """Try single precision and one panel; then double, and a block too wide to miss copies."""
        best = None
        for careful in (False, True):
            ends = [self._start(1, self.wanted, careful)]
            if self.objective.bottom:  # else its rough vectors would only blur the enclosure
                ends.append(self._start(-1, 1, careful))
            for slack in (1.0, 0.1):
                reached = all(parallel_map(partial(self._converge, slack=slack), ends))
                spectrum = self._rayleigh_ritz(np.hstack([end.vectors() for _, end in ends]))
                if not certify:
                    return spectrum
                spectrum = self._probe(spectrum)
                log.debug(
                    "eigenvalues after %s block steps: certified %.8g, Ritz %.8g",
                    [end.steps for _, end in ends],
                    self.objective.bound(spectrum),
                    self.objective.value(spectrum.values, spectrum.values[-1]),
                )
                if self._accurate(spectrum):
                    return spectrum
                if best is None or self.objective.bound(spectrum) > self.objective.bound(best):
                    best = spectrum
                if self.deadline.expired or not reached:
                    return replace(best, stopped=self.deadline.why(Stop.WORK_BUDGET))
                if self._accurate(replace(spectrum, rest=self._hoped_rest(spectrum))):
                    break  # the vectors are good, so some eigenvalue was missed
        assert best is not None
        return replace(best, stopped=Stop.WORK_BUDGET)

    def _start(self, sign: int, wanted: int, careful: bool) -> tuple[int, BlockLanczos]:
        count = _count(wanted)
        share = (1.5 * count + 8) / self.operator.n
        polynomial = Chebyshev.design(self.survey, share, sign, self.operator.norm)
        width, dtype = (8 * (count // 8 + 1), np.float64) if careful else (16, np.float32)
        rng = self.rng.spawn(1)[0]
        return sign, BlockLanczos(self.operator, polynomial, count, width, dtype, rng)

    def _converge(self, end: tuple[int, BlockLanczos], slack: float) -> bool:
        """Iterate until this end's predicted error is within its share of the allowance."""
        sign, solver = end
        weights = self.objective.top if sign > 0 else np.array([self.objective.bottom])
        while True:
            if solver.ready:
                values, residual_factor = solver.estimates()
                if sign > 0:
                    allowance = _TOP_SHARE * self._allowance(values, self.extremes[0])
                else:
                    largest = np.full(self.wanted, self.extremes[1])
                    allowance = _BOTTOM_SHARE * self._allowance(largest, values[0])
                values, wanted = sign * values, len(weights)
                above = enclose(values, residual_factor, _halfway(values, wanted))
                if weights @ (above[:wanted] - values[:wanted]) <= slack * allowance:
                    return True
                if solver.steps >= self.block_steps or self.deadline.expired:
                    return False
            solver.advance()

    def _rayleigh_ritz(self, vectors: Floats) -> Spectrum:
        reduced = self.basis.restrict(vectors.astype(np.float64))
        squares, axes = np.linalg.eigh(reduced.T @ reduced)
        if squares[0] > 0.25:
            reduced = reduced @ (axes / np.sqrt(squares))
        else:  # the two ends found the same directions
            reduced = np.linalg.qr(reduced)[0]
        vectors = self.basis.lift(reduced)
        images = self.operator.product(vectors)
        values, rotation = np.linalg.eigh(vectors.T @ images)
        values, rotation = values[::-1], np.ascontiguousarray(rotation[:, ::-1])
        vectors = vectors @ rotation
        residuals = images @ rotation - vectors * values
        squares, axes = np.linalg.eigh(residuals.T @ residuals)
        residual_factor = (
            np.sqrt(np.abs(squares) + round_off(len(vectors), squares[-1]))[:, None] * axes.T
        )
        return Spectrum(
            values, vectors, residual_factor, self.survey.limits(), self.margin, proved=False
        )

    def _probe(self, spectrum: Spectrum) -> Spectrum:
        """Narrow `rest` until the objective is accurate or more steps would not help."""
        probe = Probe(self.operator, spectrum.vectors, self.rng)
        while probe.steps < self.probe_steps and not probe.exhausted and not self.deadline.expired:
            probe.advance(min(8 + probe.steps // 8, self.probe_steps - probe.steps))
            spectrum = replace(spectrum, rest=probe.limits())
            at_best = replace(spectrum, rest=probe.extremes())
            if self._accurate(spectrum) or not self._accurate(at_best):
                break
        return spectrum

    def _hoped_rest(self, spectrum: Spectrum) -> tuple[float, float]:
        """The `rest` that a probe would find if no eigenvalue had been missed."""
        top = spectrum.values[: _count(self.wanted)]
        bottom = -spectrum.values[: -_count(1) - 1 : -1]
        return -_halfway(bottom, 1), _halfway(top, self.wanted)

    def _allowance(self, largest: Floats, smallest: float) -> float:
        weight = float(self.objective.top.sum()) + self.objective.bottom
        floor = weight * (2 * self.margin + 1e-9 * self.operator.norm)
        return self.objective.allowance(largest, smallest) + floor

    def _accurate(self, spectrum: Spectrum) -> bool:
        ritz = (spectrum.values, float(spectrum.values[-1]))
        return self.objective.value(*ritz) - self.objective.bound(spectrum) <= self._allowance(
            *ritz
        )


def _count(wanted: int) -> int:
    """Vectors beyond those wanted open a gap to the rest, which shortens the probe."""
    return wanted + wanted // 4 + 3


def _halfway(values: Floats, wanted: int) -> float:
    """How low a probe can be expected to push the rest, beside descending Ritz `values`."""
    return float(values[wanted - 1] + values[-1]) / 2


def prove(operator: GraphOperator, spectrum: Spectrum) -> Spectrum:
    """Prove that `spectrum.rest` = (low, high) holds all the eigenvalues that the vectors miss.

    With C the matrix G on the complement of the vectors, C - low I and high I - C must both have
    Cholesky factors. If one has none, Gershgorin's interval takes the place of the probe's.
    """
    n, (low, high) = operator.n, spectrum.rest
    known = operator.with_e(spectrum.vectors)
    matrix = operator.dense()
    images = matrix @ known
    inner = known.T @ images + (low + high) / 2 * np.eye(known.shape[1])
    half = images - known @ inner / 2
    # G on the complement of `known`, and the middle of the interval on its span. The transpose is
    # in Fortran's order, so that BLAS can work in place.
    left, right = np.hstack([known, half]), np.hstack([half, known])
    matrix = dgemm(-1.0, right.T, left.T, 1.0, matrix.T, trans_a=True, overwrite_c=True).T
    negated = -matrix
    slack = 4 * spectrum.margin
    matrix[np.diag_indices(n)] += slack - low
    negated[np.diag_indices(n)] += slack + high
    if not all(parallel_map(has_cholesky_factor, [matrix, negated])):
        stopped = spectrum.stopped or Stop.ROUGH_EIGENVALUES
        return replace(spectrum, rest=(operator.low, operator.high), proved=True, stopped=stopped)
    # A factor computed in floating point shows only that lambda_min >= -(n + 1) eps trace.
    widening = 2 * slack + (n + 1) * EPSILON * n * (high - low + 2 * slack)
    return replace(spectrum, rest=(low - widening, high + widening), proved=True)
