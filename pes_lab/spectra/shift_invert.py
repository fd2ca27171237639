"""Lanczos on (H − shift)⁻¹: few dear steps, each solved with the recursion's tier inverses.

All dense algebra here is SciPy's. NumPy has a second BLAS, whose threads would compete with it.
"""

import ctypes
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from numba.extending import get_cython_function_address
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import blas, lapack

from pes_lab.spectra.chain import NotConvergedError
from pes_lab.spectra.orthogonal import orthogonal_chain
from pes_lab.spectra.recursion import Blocks
from pes_lab.support.apart import apart
from pes_lab.support.arrays import Array
from pes_lab.support.jit import kernel
from pes_lab.support.progress import track

_BLOCK = 64  # LAPACK's panel width


@cache
def _dsytri2x() -> Any:
    """LAPACK's blocked symmetric inverse. SciPy exposes it to Cython only."""
    address = get_cython_function_address("scipy.linalg.cython_lapack", "dsytri2x")
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 8)(address)


@kernel
def _mirror(a: Array) -> None:
    """Copy the upper triangle to the lower one, tile by tile."""
    for top in range(0, len(a), 32):
        for left in range(0, top + 1, 32):
            for i in range(top, min(top + 32, len(a))):
                for j in range(left, min(left + 32, i)):
                    a[i, j] = a[j, i]


def _invert(block: Array) -> Array:
    """The inverse of a symmetric matrix, in place, from its upper triangle."""
    n = len(block)
    factor, pivots, info = lapack.dsytrf(block.T, lower=1, lwork=_BLOCK * n, overwrite_a=1)
    if info:
        raise np.linalg.LinAlgError("singular tier")
    work = np.empty((n + _BLOCK + 1) * (_BLOCK + 3))
    size, panel, status = (ctypes.byref(ctypes.c_int(value)) for value in (n, _BLOCK, 0))
    data = (factor.ctypes.data, size, pivots.ctypes.data, work.ctypes.data)
    _dsytri2x()(b"L", size, *data, panel, status)
    _mirror(factor.T)
    return factor.T


@kernel
def _fold(pointers: NDArray, columns: NDArray, values: Array, g: Array, out: Array) -> None:
    """Subtract B g Bᵀ from the upper triangle of `out`, for a sparse B, eight rows at a time."""
    n, lanes = len(out), 8
    row, strip, totals = np.empty(len(g)), np.zeros((len(g), 8)), np.empty(8)
    for top in range(0, n, lanes):
        for lane in range(min(lanes, n - top)):
            row[:] = 0.0
            for k in range(pointers[top + lane], pointers[top + lane + 1]):
                value, source = values[k], g[columns[k]]
                for m in range(len(g)):
                    row[m] += value * source[m]
            for m in range(len(g)):
                strip[m, lane] = row[m]
        for j in range(top, n):
            totals[:] = 0.0
            for k in range(pointers[j], pointers[j + 1]):
                value, column = values[k], columns[k]
                for lane in range(lanes):
                    totals[lane] += value * strip[column, lane]
            for lane in range(min(lanes, n - top)):
                out[top + lane, j] -= totals[lane]


def memory(sizes: tuple[int, ...]) -> int:
    """Bytes for the tier inverses, for copies of one while it is made, and for a typical chain."""
    return 8 * (
        sum(size**2 for size in sizes) + 2 * max(sizes) ** 2 + min(sum(sizes), 400) * sum(sizes)
    )


class ShiftInvert:
    """Lanczos chains of (H − shift)⁻¹, for a shift near the middle of the window."""

    def __init__(
        self, h: sparse.csr_array, blocks: Blocks, window: tuple[float, float], broadening: float
    ) -> None:
        self.h, self.blocks = h, blocks
        self.backward = [block.T.tocsr() for block in blocks.onward]
        edges = np.cumsum([0, *(block.shape[0] for block in blocks.within)])
        self.tiers = [slice(a, b) for a, b in pairwise(edges)]
        reach = max((window[1] - window[0]) / 2, broadening)
        for offset in (0.0, 0.0731, -0.1379, 0.2113):
            self.shift = (window[0] + window[1]) / 2 + offset * reach
            # An error δ in the inverse moves a line at the window's edge by δ · reach².
            if self._factor() and self._error() * reach**2 < 1e-5 * broadening:
                return
        raise NotConvergedError(
            "No shift in this window gives accurate tier inverses. Narrow the window, or raise "
            "the broadening."
        )

    def _factor(self) -> bool:
        """Run the recursion once, at the real shift, and keep every tier's inverse."""
        self.inverses: list[Array] = []
        for k in track(range(len(self.tiers) - 1, -1, -1), "Tier inverses"):
            block = self.blocks.within[k].toarray()
            block.flat[:: len(block) + 1] -= self.shift
            if self.inverses:
                b = self.blocks.onward[k]
                pointers, columns = b.indptr.astype(np.uint64), b.indices.astype(np.uint32)
                _fold(pointers, columns, b.data, self.inverses[0], block)
            try:
                self.inverses.insert(0, apart("Inverting a tier", len(block) ** 3, _invert, block))
            except np.linalg.LinAlgError:
                return False
        return True

    def _error(self) -> float:
        """The error of a solve, from one step of refinement. A nearly singular tier shows here."""
        b = np.zeros(self.h.shape[0])
        b[self.tiers[0]] = 1.0  # every initial state, since each may have its own symmetry
        for _ in range(3):
            b = self.solve(b)
            b /= blas.dnrm2(b)
        x = self.solve(b)
        error = blas.dnrm2(self.solve(b - self.h @ x + self.shift * x))
        return float(error + 1e-15 * blas.dnrm2(x))

    def solve(self, b: Array) -> Array:
        """(H − shift)⁻¹ b, by a sweep in to T₀ and a sweep back out."""
        x, tiers = b.copy(), self.tiers
        for k in range(len(tiers) - 1, -1, -1):
            x[tiers[k]] = blas.dsymv(1.0, self.inverses[k].T, x[tiers[k]], lower=1)
            if k:
                x[tiers[k - 1]] -= self.blocks.onward[k - 1] @ x[tiers[k]]
        for k in range(1, len(tiers)):
            source = self.backward[k - 1] @ x[tiers[k - 1]]
            x[tiers[k]] -= blas.dsymv(1.0, self.inverses[k].T, source, lower=1)
        return x

    def chain(self, start: int, steps: int) -> Iterator[tuple[float, float]]:
        """(α, β) for each step from basis state `start`."""
        return orthogonal_chain(self.solve, self.h.shape[0], start, steps)
