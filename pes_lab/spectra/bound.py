"""A bound on the error of the intensity that a Lanczos chain gives.

A chain is a band matrix, taken column by column from the diagonal down: (α, β) for one vector, and
b + 1 numbers for a block of b. Eliminating the columns so far from z − H leaves

    G(z) = Gₘ + uᵀ (z − S − H_rest)⁻¹ u,

where the source u and the self-energy S touch only the next b states. Whatever the real symmetric
H_rest, G then lies in one disc (Weyl's), with Gₘ on its rim and the diameter u* (Im z − Im S)⁻¹ u.
"""

import numpy as np
from numpy.typing import NDArray

from pes_lab.support.arrays import Array, Integers
from pes_lab.support.jit import kernel
from pes_lab.support.simd import WIDTH, load, store, zero, zero_rows

# The kernels take eight energies at a time. Their state is the lower triangle of a complex matrix:
# S in the first b rows, zeros in the next, and u, 0 and Gₘ in the last. Entry (i, j) has its real
# part at i(i + 1) + 2j, and its imaginary part after that.


@kernel
def _eliminate(columns: Array, z: Array, groups: Integers, states: Array, c: Array) -> None:
    """Eliminate these columns, for these groups of energies. `c` is room for one column."""
    b = columns.shape[1] - 1
    source = (b + 1) * (b + 2)
    for group in groups:
        s = states[group]
        for k in range(len(columns)):
            x = load(z, 2 * group) - columns[k, 0] - load(s, 0)
            y = load(z, 2 * group + 1) - load(s, 1)
            norm = 1.0 / (x * x + y * y)
            x, y = x * norm, y * norm
            u, v = load(s, source), load(s, source + 1)
            f, g = u * x + v * y, v * x - u * y
            store(s, source + 2 * b + 2, load(s, source + 2 * b + 2) + f * u - g * v)
            store(s, source + 2 * b + 3, load(s, source + 2 * b + 3) + f * v + g * u)
            for i in range(1, b + 1):
                old, new, at = i * (i + 1), (i - 1) * i - 2, source + 2 * i
                p, q = load(s, old) + columns[k, i], load(s, old + 1)
                store(c, 2 * i, p)
                store(c, 2 * i + 1, q)
                # The tiny source keeps u from the denormal numbers, which are slow.
                store(s, at - 2, load(s, at) + 1e-60 + f * p - g * q)
                store(s, at - 1, load(s, at + 1) + f * q + g * p)
                p, q = p * x + q * y, q * x - p * y
                for j in range(2, 2 * i + 1, 2):
                    real, imaginary = load(c, j), load(c, j + 1)
                    store(s, new + j, load(s, old + j) + p * real - q * imaginary)
                    store(s, new + j + 1, load(s, old + j + 1) + p * imaginary + q * real)


@kernel
def _diameters(b: int, z: Array, states: Array, m: Array, out: Array) -> None:
    """u* (Im z − Im S)⁻¹ u by Gaussian elimination, on a copy `m` of each state."""
    source = (b + 1) * (b + 2)
    for group in range(len(states)):
        for i in range(len(m)):
            store(m, i, load(states[group], i))
        total = zero()
        for k in range(b):
            inverse = 1.0 / (load(z, 2 * group + 1) - load(m, k * (k + 3) + 1))
            p, q = load(m, source + 2 * k), load(m, source + 2 * k + 1)
            total += (p * p + q * q) * inverse
            for i in range(k + 1, b):
                factor, at = load(m, i * (i + 1) + 2 * k + 1) * inverse, source + 2 * i
                store(m, at, load(m, at) + factor * p)
                store(m, at + 1, load(m, at + 1) + factor * q)
                for j in range(k + 1, i + 1):
                    at = i * (i + 1) + 2 * j + 1
                    store(m, at, load(m, at) + factor * load(m, j * (j + 1) + 2 * k + 1))
        store(out, group, total)


class Bound:
    """The discs at fixed energies z, for a chain of H or of (H − shift)⁻¹ with blocks of b."""

    def __init__(self, z: NDArray[np.complexfloating], b: int, shift: float | None = None) -> None:
        self.b, self.inverse, self.columns = b, shift is not None, 0
        self.z = z if shift is None else 1 / (z - shift)
        groups = np.pad(self.z, (0, -len(z) % WIDTH), "edge").reshape(-1, WIDTH)
        self.parts = np.hstack([groups.real, groups.imag]).reshape(-1, WIDTH)
        self.room = zero_rows((b + 2) * (b + 3))
        self.states = zero_rows(len(groups) * len(self.room)).reshape(len(groups), -1, WIDTH)
        self.states[:, (b + 1) * (b + 2)] = 1.0
        self.groups = np.arange(len(groups))

    def extend(self, columns: Array) -> None:
        """Take in the chain's next columns."""
        _eliminate(columns, self.parts, self.groups, self.states, self.room)
        self.columns += len(columns)

    def discs(self) -> tuple[NDArray[np.complexfloating], Array]:
        """At each energy, Gₘ and the diameter of the disc that holds both it and the true G."""
        out, size = np.empty((len(self.states), WIDTH)), len(self.z)
        _diameters(self.b, self.parts, self.states, self.room, out)
        g = np.ravel(self.states[:, -2] + 1j * self.states[:, -1])[:size].astype(complex)
        diameters = np.abs(out.ravel()[:size])
        if self.inverse:
            return self.z - self.z**2 * g, np.abs(self.z) ** 2 * diameters
        return g, diameters

    def worst(self, settled: float) -> float:
        """The largest relative error that the intensity can have at these energies.

        Each disc lies inside the one before, so those below `settled` are left as they are.
        """
        g, diameters = self.discs()
        least = -g.imag - diameters
        self.groups = np.unique(np.flatnonzero(~(diameters < settled * least)) // WIDTH)
        return float((diameters / least).max()) if least.min() > 0 else np.inf
