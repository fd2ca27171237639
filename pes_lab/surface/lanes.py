"""Newton steps for many starts side by side.

One start's arithmetic is too short and too tangled to keep a processor busy. So each start gets a
*lane*, the last axis of every array here, and each operation runs along the lanes. A lane whose
start has finished takes the next one.
"""

from functools import lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from pes_lab.forcefield import ForceField
from pes_lab.support.arrays import Array
from pes_lab.support.jit import kernel

Places = NDArray[np.uint32]
# Each monomial's factors; then, as a CSR matrix, the sum of monomials in each place of the system.
Recipe = tuple[Places, Places, Places, Array]


@lru_cache(maxsize=8)
def _recipe(ff: ForceField) -> Recipe:
    """The Hessian's upper triangle, with the gradient as column d, as sums of monomials.

    Mode d stands for the number 1, which pads short monomials.
    """
    omega, modes, orders, coefficients = ff._terms
    d, width = len(omega), modes.shape[1]
    terms = np.full((d + len(modes), width), d)
    terms[:d, :2] = np.arange(d)[:, None]
    terms[d:] = np.where(np.arange(width) < orders[:, None], modes, d)
    weights, parts = np.r_[omega / 2, coefficients], []
    for taken in (*combinations(range(width), 1), *combinations(range(width), 2)):
        real = terms[:, taken[-1]] < d
        row = terms[real, taken[0]]
        column = terms[real, taken[1]] if len(taken) == 2 else d
        rest = np.delete(terms[real], taken, axis=1)
        rest = np.pad(rest, [(0, 0), (0, len(taken) - 1)], constant_values=d)
        parts.append((row * (d + 1) + column, rest, weights[real] * (1 + (row == column))))
    places, factors, values = map(np.concatenate, zip(*parts, strict=True))
    factors = factors.astype(np.uint32)
    whole_rows = factors.view(f"V{factors.strides[0]}").ravel()
    _, first, which = np.unique(whole_rows, return_index=True, return_inverse=True)
    sums = sparse.csr_array((values, (places, which)), shape=(d * (d + 1), len(first)))
    return factors[first], sums.indptr.astype(np.uint32), sums.indices.astype(np.uint32), sums.data


@kernel
def _build(recipe: Recipe, q: Array, monomials: Array, system: Array) -> None:
    """Fill the upper triangle and the last column of each lane's system, whose rows lie flat."""
    factors, starts, which, values = recipe
    lanes = q.shape[1]
    for m in range(len(factors)):
        a, b = factors[m, 0], factors[m, 1]
        for s in range(lanes):
            monomials[m, s] = q[a, s] * q[b, s]
        for k in range(2, factors.shape[1]):
            a = factors[m, k]
            for s in range(lanes):
                monomials[m, s] *= q[a, s]
    for place in range(len(system)):
        for s in range(lanes):
            system[place, s] = 0.0
        for k in range(starts[place], starts[place + 1]):
            value, m = values[k], which[k]
            for s in range(lanes):
                system[place, s] += value * monomials[m, s]


@kernel
def _solve(a: Array, work: Array) -> None:
    """Gaussian elimination with partial pivoting. Column d turns from gradient into step."""
    d, _, lanes = a.shape
    factor, best = work[0], work[1]
    for i in range(d):
        for j in range(i):
            for s in range(lanes):
                a[i, j, s] = a[j, i, s]
    for k in range(d):
        for s in range(lanes):
            factor[s], best[s] = abs(a[k, k, s]), k
        for i in range(k + 1, d):
            for s in range(lanes):
                larger = abs(a[i, k, s]) > 4 * factor[s]  # a swap is dear, so it must be worth it
                factor[s] = abs(a[i, k, s]) if larger else factor[s]
                best[s] = i if larger else best[s]
        for s in range(lanes):
            i = int(best[s])
            if i != k:
                for j in range(k, d + 1):
                    a[k, j, s], a[i, j, s] = a[i, j, s], a[k, j, s]
        for s in range(lanes):
            a[k, k, s] = 1 / a[k, k, s]
        for i in range(k + 1, d):
            for s in range(lanes):
                factor[s] = a[i, k, s] * a[k, k, s]
            for j in range(k + 1, d + 1):
                source, target = a[k, j], a[i, j]
                for s in range(lanes):
                    target[s] -= factor[s] * source[s]
    for k in range(d - 1, -1, -1):
        for s in range(lanes):
            factor[s] = a[k, d, s] = a[k, d, s] * a[k, k, s]
        for i in range(k):
            for s in range(lanes):
                a[i, d, s] -= a[i, k, s] * factor[s]


@kernel
def _iterate(
    recipe: Recipe,
    omega: Array,
    points: Array,
    steps: int,
    converged: NDArray[np.bool_],
    arrays: tuple[Array, Array, Array, Array, Array, NDArray[np.int64]],
) -> None:
    q, monomials, flat, system, work, progress = arrays
    d, lanes = len(omega), q.shape[1]
    owner, taken, size, force, length = progress[0], progress[1], work[2], work[3], work[4]
    waiting = finished = 0
    while finished < len(points):
        for s in range(lanes):
            if owner[s] < 0 and waiting < len(points):
                for a in range(d):
                    q[a, s] = points[waiting, a]
                owner[s], taken[s] = waiting, 0
                waiting += 1
            size[s], force[s], length[s] = 1.0, 0.0, 0.0
        _build(recipe, q, monomials, flat)
        for a in range(d):
            inverse = 1 / omega[a]
            for s in range(lanes):
                size[s] += q[a, s] ** 2
                force[s] += (system[a, d, s] * inverse) ** 2
        _solve(system, work)
        for a in range(d):
            for s in range(lanes):
                step = system[a, d, s] if force[s] > 1e-22 * size[s] else 0.0
                q[a, s] -= step
                length[s] += step * step
        for s in range(lanes):
            taken[s] += 1
            lost, still = not size[s] + length[s] < 1e16, length[s] < 1e-18 * size[s]
            if owner[s] >= 0 and (lost or still or taken[s] == steps):
                for a in range(d):
                    points[owner[s], a], q[a, s] = q[a, s], 0.0
                converged[owner[s]], owner[s] = still and not lost, -1
                finished += 1


def advance(ff: ForceField, points: Array, steps: int) -> NDArray[np.bool_]:
    """Move each row of `points` by up to `steps` Newton steps, and say which converged."""
    d, recipe = len(ff.omega), _recipe(ff)
    lanes = min(len(points), 64 if d <= 16 else 16)
    q, system = np.zeros((d + 1, lanes)), np.empty((d, d + 1, lanes))
    q[d], converged = 1.0, np.zeros(len(points), dtype=bool)
    monomials, work = np.empty((len(recipe[0]), lanes)), np.empty((5, lanes))
    arrays = (q, monomials, system.reshape(-1, lanes), system, work, np.full((2, lanes), -1))
    _iterate(recipe, ff._terms[0], points, steps, converged, arrays)
    return converged
