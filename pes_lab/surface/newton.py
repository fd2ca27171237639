"""The paper's search: Newton's method on ∇V = 0 from scattered starts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pes_lab.forcefield import ForceField
from pes_lab.support.arrays import Array
from pes_lab.support.checks import positive, whole_number
from pes_lab.support.memory import require_memory
from pes_lab.support.progress import track
from pes_lab.surface.lanes import advance

_MAX_STEPS = 100
# A curvature this small, relative to the softest mode's, is a flat direction and not a way down:
# a linear molecule's bent saddles form a ring, as flat as its constants are exact.
_FLAT = 1e-6


@dataclass(frozen=True, eq=False)
class StationaryPoint:
    """A point where ∇V = 0. `index` counts its downhill directions, `hits` the starts it drew."""

    q: Array
    energy: float
    index: int
    hits: int


def newton(ff: ForceField, starts: ArrayLike) -> Array:
    """Where Newton's method ends from each start, with NaN where it does not converge."""
    points = ff._points(starts)
    rows = points.reshape(-1, len(ff.omega))
    batch = max(64, 3_000_000 // (len(ff.phi) + len(ff.omega) ** 3 // 10 + 100))
    for first in track(range(0, len(rows), batch), "Newton starts"):
        part = rows[first : first + batch]
        part[~advance(ff, part, _MAX_STEPS)] = np.nan
    return points


def newton_path(ff: ForceField, start: ArrayLike) -> Array:
    """The points that Newton's method visits from one start."""
    point = ff._points(start).reshape(1, len(ff.omega))
    path = [point[0].copy()]
    while len(path) <= _MAX_STEPS and not advance(ff, point, 1)[0] and np.isfinite(point).all():
        path.append(point[0].copy())
    return np.array(path)


def squared_frequencies(ff: ForceField, q: Array) -> Array:
    """The eigenvalues of √ω · Hessian · √ω, rising; those of flat directions are exactly zero."""
    root = np.sqrt(ff.omega)
    squares = np.linalg.eigvalsh(root[:, None] * ff.hessian(q) * root)
    return np.where(np.abs(squares) < _FLAT * ff.omega.min() ** 2, 0.0, squares)


def distinct(ff: ForceField, ends: Array) -> list[StationaryPoint]:
    """The different points among converged `ends`, by rising energy."""
    ends = ends[np.isfinite(ends).all(axis=1)]
    if not len(ends):
        return []
    # Equal points are neighbours when sorted along a generic direction.
    ends = ends[np.argsort(ends @ np.sin(np.arange(1, ends.shape[1] + 1) ** 2))]
    gaps = np.linalg.norm(np.diff(ends, axis=0), axis=1)
    firsts = np.flatnonzero(np.r_[True, gaps > 1e-6 * (1 + np.linalg.norm(ends[1:], axis=1))])
    hits = np.diff(firsts, append=len(ends))
    places = np.where(np.abs(ends[firsts]) < 1e-9, 0.0, ends[firsts])
    places.flags.writeable = False
    energies = ff.potential(places)
    indices = np.concatenate(
        [
            (squared_frequencies(ff, places[first : first + 256]) < 0).sum(axis=1)
            for first in range(0, len(places), 256)
        ]
    )
    # Mirror images differ in energy by rounding alone, which must not decide their order.
    order = np.lexsort((*-places.round(5).T[::-1], energies.astype(np.float32)))
    return [
        StationaryPoint(places[i], float(energies[i]), int(indices[i]), int(hits[i])) for i in order
    ]


def stationary_points(
    ff: ForceField, starts: int = 5000, seed: int = 0, radius: float = 4.0
) -> list[StationaryPoint]:
    """The stationary points reached from starts uniform in [−radius, radius]ᵈ, by rising energy.

    With more than a few modes this misses most points; `lowest_saddle` does not rely on it.
    """
    starts, radius, d = whole_number(starts, "starts", 1), positive(radius, "radius"), len(ff.omega)
    require_memory(starts * (48 * d + 48), f"A search from {starts} starts", "Lower starts.")
    random = np.random.default_rng(whole_number(seed, "seed", 0))
    return distinct(ff, newton(ff, random.uniform(-radius, radius, (starts, d))))
