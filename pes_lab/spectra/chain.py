"""From a Lanczos chain to lines, within a bound on the error of their intensity.

The chain goes on until the bound is below the tolerance, relative to the intensity, all across the
window. So weak lines count as much as strong ones.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pes_lab.spectra.bound import Bound
from pes_lab.spectra.lineshape import lorentzians
from pes_lab.support.arrays import Array
from pes_lab.support.jit import kernel
from pes_lab.support.progress import track
from pes_lab.support.simd import WIDTH

TOLERANCE = 1e-3
_MARGIN = 0.6  # for the energies between those that are checked, one broadening apart
MAX_GRID = 20_000


class NotConvergedError(ValueError):
    """The solver could not bound its error by the tolerance."""


@dataclass(frozen=True)
class Lines:
    """Lines at any energy, and the steps and relative error bound that belong to them."""

    energies: Array
    weights: Array
    steps: int = 0
    error: float = 0.0


@kernel
def _diagonalise(d: Array, e: Array, first: Array, start: int, stop: int) -> bool:
    """Implicit QL on a tridiagonal matrix, in place, following only the first row of the vectors.

    One call finds eigenvalues `start` to `stop`. LAPACK would need all the vectors: m² numbers for
    a chain of m steps.
    """
    n = len(d)
    for low in range(start, min(stop, n)):
        for sweep in range(61):
            high = low
            while high < n - 1 and abs(e[high]) > 2e-16 * (abs(d[high]) + abs(d[high + 1])):
                high += 1
            if high == low:
                break
            if sweep == 60:
                return False
            g = (d[low + 1] - d[low]) / (2 * e[low])
            g = d[high] - d[low] + e[low] / (g + math.copysign(math.sqrt(g * g + 1), g))
            sine, cosine, p = 1.0, 1.0, 0.0
            for i in range(high - 1, low - 1, -1):
                f, b = sine * e[i], cosine * e[i]
                e[i + 1] = r = math.sqrt(f * f + g * g)
                sine, cosine = (f / r, g / r) if r else (0.0, 1.0)
                g = d[i + 1] - p
                r = (d[i] - g) * sine + 2 * cosine * b
                p = sine * r
                d[i + 1], g = g + p, cosine * r - b
                upper, lower = first[i], first[i + 1]
                first[i], first[i + 1] = (
                    cosine * upper - sine * lower,
                    sine * upper + cosine * lower,
                )
            d[low] -= p
            e[low], e[high] = g, 0.0
    return True


def _tridiagonal_lines(columns: Array, shift: float | None) -> Lines:
    (values, links), first = columns.T.copy(), np.eye(1, len(columns))[0]
    for start in track(range(0, len(values), 200), "Finding the lines"):
        if not _diagonalise(values, links, first, start, start + 200):
            raise NotConvergedError("The Lanczos chain could not be diagonalised.")
    if shift is not None:
        values, first = shift + 1 / values[values != 0], first[values != 0]
    return Lines(values, first**2)


def _rim(window: tuple[float, float], broadening: float, points: float) -> NDArray:
    """Energies E + iε along the window, and up from both its ends to past any spectrum's width.

    The intensity and its error are harmonic functions, so a relative bound on this rim holds inside
    it too: for every larger broadening.
    """
    doublings = np.arange(1, math.log2(100 * (np.abs(window).max() + 1e5) / broadening))
    sides = np.add.outer(window, 1j * broadening * 2**doublings).ravel()
    return np.r_[np.linspace(*window, math.ceil(points) + 2) + 1j * broadening, sides]


def converge(
    chain: Iterable[ArrayLike],
    window: tuple[float, float],
    broadening: float,
    shift: float | None = None,
    tolerance: float = TOLERANCE,
    band_lines: Callable[[Array], Lines] | None = None,
) -> Lines:
    """Take steps from `chain` until the window is converged.

    A step is (α, β), where β = 0 ends the chain exactly. Or it is a block's columns, and
    `band_lines` finds the lines of all the columns so far.
    """
    points = min(MAX_GRID, (window[1] - window[0]) / broadening)
    grid = _rim(window, broadening, points)
    b, due = WIDTH if band_lines else 1, 0.0
    steps: list[Array] = []
    z, bound = grid, Bound(grid, b, shift)

    def error() -> float:
        for start in range(bound.columns // b, len(steps), 100):
            bound.extend(np.reshape(steps[start : start + 100], (-1, b + 1)))
        return bound.worst(tolerance / 100) / _MARGIN

    for step in track(chain, "Lanczos steps"):
        steps.append(np.ravel(step))
        if len(steps) < due and steps[-1][-1]:
            continue
        total = error()
        due = len(steps) * (1.01 if total < 100 * tolerance else 1.05)
        if total > tolerance:
            continue
        columns = np.reshape(steps, (-1, b + 1))
        lines = band_lines(columns) if band_lines else _tridiagonal_lines(columns, shift)
        if points == MAX_GRID:  # the grid could step over a line, so look at the lines too
            inside = lines.energies[(lines.energies > window[0]) & (lines.energies < window[1])]
            z = np.r_[grid, np.add.outer(inside, broadening * (np.arange(-2, 3) + 1j)).ravel()]
            bound = Bound(z, b, shift)
        total = error()
        if band_lines:  # its shift may have fallen on a line, so its result is checked
            found = lorentzians(lines.energies, lines.weights, z.imag, z.real)
            misfit = np.abs(np.pi * found / bound.discs()[0].imag + 1).max() / _MARGIN
            if not misfit < tolerance / 4:
                raise NotConvergedError(
                    "The block chain's lines are lost in rounding. Raise the broadening, or use "
                    "method='lanczos'."
                )
            total += misfit
        if total <= tolerance:
            return Lines(lines.energies, lines.weights, len(steps), total)
    raise NotConvergedError(
        f"The spectrum did not converge to {TOLERANCE:g} in {len(steps)} Lanczos steps. "
        "Narrow the window, raise the broadening, or lower tiers."
    )
