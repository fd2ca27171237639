"""Plain Lanczos: many cheap steps, with nothing stored but the matrix."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from pes_lab.support.arrays import Array
from pes_lab.support.jit import kernel

# The rows in working order, where each one's groups of four elements start, and those elements.
Packed = tuple[NDArray[np.uint64], NDArray[np.uint64], NDArray[np.unsignedinteger], Array]


@kernel
def _multiply(packed: Packed, pairs: Array) -> None:
    """Add the off-diagonal part of H v to w, where `pairs` holds v₀, w₀, v₁, w₁, ….

    Each stored element serves both triangles, and finds its v and w in one cache line.
    """
    rows, starts, columns, values = packed
    one, two, three, four = np.uint64(1), np.uint64(2), np.uint64(3), np.uint64(4)
    for r in range(len(rows)):
        own, a, b = pairs[rows[r]], 0.0, 0.0
        for group in range(starts[r], starts[r + 1]):
            k = group * four
            j0, j1, j2, j3 = columns[k], columns[k + one], columns[k + two], columns[k + three]
            h0, h1, h2, h3 = values[k], values[k + one], values[k + two], values[k + three]
            a += h0 * pairs[j0] + h1 * pairs[j1]
            b += h2 * pairs[j2] + h3 * pairs[j3]
            pairs[j0 + one] += h0 * own
            pairs[j1 + one] += h1 * own
            pairs[j2 + one] += h2 * own
            pairs[j3 + one] += h3 * own
        pairs[rows[r] + one] += a + b


@kernel
def _step(diagonal: Array, packed: Packed, pairs: Array) -> tuple[float, float]:
    """Move v on to the next vector and return α and β. w enters and leaves as D v − β v_before."""
    _multiply(packed, pairs)
    alpha = square = 0.0
    for i in range(len(diagonal)):
        alpha += pairs[2 * i] * pairs[2 * i + 1]
    for i in range(len(diagonal)):
        square += (pairs[2 * i + 1] - alpha * pairs[2 * i]) ** 2
    if square <= 1e-26 * alpha * alpha:
        return alpha, 0.0
    beta = math.sqrt(square)
    scale = 1 / beta
    for i in range(len(diagonal)):
        before = pairs[2 * i]
        pairs[2 * i] = new = (pairs[2 * i + 1] - alpha * before) * scale
        pairs[2 * i + 1] = diagonal[i] * new - beta * before
    return alpha, beta


class Plain:
    """Lanczos chains of H. They lose orthogonality, which repeats lines but keeps their sum."""

    def __init__(self, diagonal: Array, half: sparse.csr_array) -> None:
        self.diagonal, n = diagonal, len(diagonal)
        counts = np.diff(half.indptr)
        # Nearby rows of equal length go together, so the processor can predict where each ends.
        rows = np.lexsort((-(-counts // 4), np.arange(n) // 512))
        half, counts = half[rows], counts[rows]
        half.sort_indices()
        starts = np.r_[0, np.cumsum(-(-counts // 4))]
        places = np.arange(half.nnz) + np.repeat(4 * starts[:-1] - half.indptr[:-1], counts)
        columns = np.repeat(2 * rows, 4 * np.diff(starts)).astype("u2" if n < 2**15 else "u4")
        values = np.zeros(len(columns))
        columns[places], values[places] = 2 * half.indices, half.data
        self.packed = (2 * rows.astype(np.uint64), starts.astype(np.uint64), columns, values)

    def chain(self, start: int, steps: int) -> Iterator[tuple[float, float]]:
        """(α, β) for each step from basis state `start`."""
        pairs = np.zeros(2 * len(self.diagonal))
        pairs[2 * start : 2 * start + 2] = 1.0, self.diagonal[start]
        for _ in range(steps):
            alpha, beta = _step(self.diagonal, self.packed, pairs)
            yield alpha, beta
            if not beta:
                return
