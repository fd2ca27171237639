"""Block Lanczos: the initial state and seven random vectors share each pass over the matrix.

One chain must run until it tells each level from the next. Eight need only tell it from the eighth
next, so they take about a tenth of the steps, and a step costs far less than eight single ones.
"""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from pes_lab.spectra.chain import TOLERANCE, Lines, converge
from pes_lab.spectra.orthogonal import orthogonal_chain
from pes_lab.support.arrays import Array
from pes_lab.support.jit import kernel
from pes_lab.support.simd import WIDTH, load, store, zero, zero_rows


@kernel
def _multiply(pointers: NDArray, columns: NDArray, values: Array, v: Array, w: Array) -> None:
    """Add the off-diagonal part of H V to W. Each stored element serves both triangles."""
    one, two = np.uint64(1), np.uint64(2)
    for row in range(len(v)):
        own, a, b = load(v, row), zero(), zero()
        k, stop = pointers[row], pointers[row + 1]
        while k + one < stop:
            i, j, g, h = columns[k], columns[k + one], values[k], values[k + one]
            a, b = a + g * load(v, i), b + h * load(v, j)
            store(w, i, load(w, i) + g * own)
            store(w, j, load(w, j) + h * own)
            k += two
        if k < stop:
            a += values[k] * load(v, columns[k])
            store(w, columns[k], load(w, columns[k]) + values[k] * own)
        store(w, row, load(w, row) + a + b)


@kernel
def _overlaps(v: Array, w: Array, out: Array) -> None:
    """Add VᵀW to `out`. This and the next two take half the time of the BLAS on so thin a block."""
    for top in range(0, len(v), 64):
        for k in range(0, WIDTH, 4):  # four rows of sums fill half the registers
            a, b, c, d = load(out, k), load(out, k + 1), load(out, k + 2), load(out, k + 3)
            for i in range(np.uint64(top), np.uint64(min(top + 64, len(v)))):
                row = load(w, i)
                a, b = a + v[i, k] * row, b + v[i, k + 1] * row
                c, d = c + v[i, k + 2] * row, d + v[i, k + 3] * row
            store(out, k, a)
            store(out, k + 1, b)
            store(out, k + 2, c)
            store(out, k + 3, d)


@kernel
def _subtract(v: Array, w: Array, a: Array) -> None:
    """W becomes W − V A."""
    for i in range(len(v)):
        row = load(w, i)
        for k in range(WIDTH):
            row -= v[i, k] * load(a, k)
        store(w, i, row)


@kernel
def _advance(diagonal: Array, v: Array, w: Array, scale: Array, back: Array) -> None:
    """V becomes W · scale, and W becomes D V − V_before · back."""
    for i in range(len(v)):
        new, old = zero(), zero()
        for k in range(WIDTH):
            new += w[i, k] * load(scale, k)
            old += v[i, k] * load(back, k)
        store(v, i, new)
        store(w, i, diagonal[i] * new - old)


def _normalise(v: Array, w: Array, a: Array) -> tuple[Array, Array]:
    """The triangular B of W = V_next B, and the matrix that turns W into V_next."""
    _overlaps(w, w, overlaps := np.zeros((WIDTH, WIDTH)))
    squares = linalg.lapack.dsyev(overlaps, compute_v=0)[0]
    if squares[0] > max(1e-3 * squares[-1], 1e-6 * np.abs(a).max() ** 2):
        b = linalg.lapack.dpotrf(overlaps)[0]
        return b, linalg.lapack.dtrtri(b)[0].copy()
    # W is close to losing a direction, where only the dearer reflections keep V orthogonal.
    q, r = linalg.qr(np.hstack([v, w]), mode="economic")
    w[:] = q[:, WIDTH:]
    return r[WIDTH:, WIDTH:], np.eye(WIDTH)


def block_memory(half: sparse.csr_array) -> int:
    """Bytes for the chain's vectors, and for its own copy of the matrix while that is made."""
    return 80 * WIDTH * half.shape[0] + 60 * half.nnz


def block_chain(diagonal: Array, half: sparse.csr_array, start: int, steps: int) -> Iterator[Array]:
    """Each step's eight columns of the band matrix, from the diagonal down. Needs 16 states."""
    n, lanes = len(diagonal), np.arange(WIDTH)[:, None]
    rows = np.repeat(np.arange(n, dtype=half.indices.dtype), np.diff(half.indptr))
    places = (np.maximum(rows, half.indices), np.minimum(rows, half.indices))
    lower = sparse.csr_array((half.data, places), (n, n))  # adds only to rows just visited
    del rows, places
    pointers, columns = lower.indptr.astype(np.uint64), lower.indices.astype(np.uint32)
    v, w, b, scale = zero_rows(n), zero_rows(n), np.zeros((WIDTH, WIDTH)), np.eye(WIDTH)
    w[start, 0], w[:, 1:] = 1.0, np.random.default_rng(0).standard_normal((n, WIDTH - 1))
    w[:] = linalg.qr(w, mode="economic")[0]
    for _ in range(steps):
        _advance(diagonal, v, w, scale, b.T.copy())
        _multiply(pointers, columns, lower.data, v, w)
        _overlaps(v, w, a := np.zeros((WIDTH, WIDTH)))
        _subtract(v, w, a)
        b, scale = _normalise(v, w, a)
        yield np.vstack([(a + a.T) / 2, b])[lanes + np.arange(WIDTH + 1), lanes]


def _band_lines(columns: Array, window: tuple[float, float], broadening: float) -> Lines:
    """The band matrix's lines in the window, by shift-invert, which a band makes cheap."""
    m = len(columns)
    # The shift is off centre, since people centre a window on a line.
    shift = (window[0] + window[1]) / 2 + 0.0731 * max((window[1] - window[0]) / 2, broadening)
    lower = sparse.dia_array((columns.T[1:], -np.arange(1, WIDTH + 1)), shape=(m, m))
    matrix = lower + lower.T + sparse.diags_array(columns[:, 0] - shift)
    chain = orthogonal_chain(splu(matrix.tocsc(), "NATURAL").solve, m, 0, m)
    return converge(chain, window, broadening, shift, TOLERANCE / 1000)


def block_lines(chain: Iterable[Array], window: tuple[float, float], broadening: float) -> Lines:
    """Take steps from a block chain until the window is converged."""
    find = partial(_band_lines, window=window, broadening=broadening)
    return converge(chain, window, broadening, band_lines=find)
