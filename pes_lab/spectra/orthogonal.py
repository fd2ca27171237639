"""Lanczos with every vector kept and reorthogonalised, for short chains of dear steps."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.linalg import blas

from pes_lab.support.arrays import Array
from pes_lab.support.memory import require_memory

_PANEL = 64  # vectors allocated at a time


def orthogonal_chain(
    apply: Callable[[Array], Array], n: int, start: int, steps: int
) -> Iterator[tuple[float, float]]:
    """(α, β) for each step of the operator `apply`, from unit vector `start` of n."""
    v, before, beta = np.eye(1, n, start)[0], np.zeros(n), 0.0
    panels: list[Array] = []
    for step in range(min(steps, n)):
        if step % _PANEL == 0:
            require_memory(8 * n * _PANEL, "The next Lanczos vectors", "Narrow the window.")
            panels.append(np.empty((n, _PANEL), order="F"))
        panels[-1][:, step % _PANEL] = v
        w = apply(v)
        alpha, scale = blas.ddot(v, w), blas.dnrm2(w)
        w -= alpha * v + beta * before
        for _ in range(2):
            length = blas.dnrm2(w)
            for panel in (*panels[:-1], panels[-1][:, : step % _PANEL + 1]):
                w -= blas.dgemv(1.0, panel, blas.dgemv(1.0, panel, w, trans=1))
            beta = blas.dnrm2(w)
            if beta > 0.7 * length:
                break
        if step == n - 1 or beta < 1e-14 * scale:
            yield alpha, 0.0
            return
        yield alpha, beta
        v, before = w / beta, v
