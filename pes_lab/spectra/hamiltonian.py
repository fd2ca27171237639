"""The sparse matrix of H among harmonic states."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from pes_lab.forcefield import ForceField
from pes_lab.spectra.couplings import Keys, couplings
from pes_lab.spectra.lookup import Table, home, slot, table_of
from pes_lab.spectra.tiers import TierBasis
from pes_lab.support.arrays import Array, Integers
from pes_lab.support.jit import kernel
from pes_lab.support.memory import require_memory
from pes_lab.support.progress import track


@kernel
def _match(
    elements: Array,
    forward: tuple[Integers, Keys],
    keys: Keys,
    table: Table,
    occupied: NDArray[np.bool_],
    out: tuple[NDArray[np.int32], Array, Integers],
) -> int:
    """For each state, the columns and elements of those forward jumps that stay in the basis."""
    (jumps, jump_keys), (rows, numbers), (columns, values, counts) = forward, table, out
    size = 0
    for s in range(len(keys)):
        before = maybe = size
        for k in range(len(jumps)):  # most jumps leave the basis; drop those without a branch
            columns[maybe] = k
            maybe += occupied[home(keys[s] + jump_keys[k], len(rows))]
        for i in range(before, maybe):
            k = columns[i]
            at = slot(rows, keys[s] + jump_keys[k])
            columns[size], values[size] = int(numbers[at, 1]), elements[jumps[k], s]
            size += rows[at, 0] != 0
        counts[s] = size - before
    return size


def halves(ff: ForceField, states: Integers) -> tuple[Array, sparse.csr_array]:
    """The diagonal of H, and a matrix that holds one of each off-diagonal pair."""
    if states.shape[1] != len(ff.omega):
        raise ValueError(
            f"The basis has {states.shape[1]} modes and the field {len(ff.omega)}. "
            "Build the basis from this field."
        )
    links, n, states = couplings(ff), len(states), np.asarray(states, dtype=np.int64)
    require_memory(400 * n, f"A Hamiltonian of {n} states", "Lower tiers or max_tier_size.")
    table = table_of(links.keys(states), np.arange(n, dtype=float), 8 * n)
    occupied, forward = table[0][:, 0] != 0, (links.forward, links.jump_keys[links.forward])

    def rows(chosen: Integers) -> Iterator[tuple[Array, NDArray[np.int32], Array, Integers]]:
        keys = links.keys(chosen)
        for start, elements in links.elements(chosen):
            if not start:
                columns, values = np.empty(elements.size, np.int32), np.empty(elements.size)
            counts = np.empty(elements.shape[1], np.int64)
            own = keys[start : start + len(counts)]
            size = _match(elements, forward, own, table, occupied, (columns, values, counts))
            yield elements[0].copy(), columns[:size].copy(), values[:size].copy(), counts

    sample = states[:: -(-n // 100)]
    stored = n / len(sample) * sum(counts.sum() for *_, counts in rows(sample))
    what = f"A Hamiltonian of {n} states and about {2 * stored:.2g} elements"
    require_memory(75 * stored, what, "Lower tiers or max_tier_size.")
    pieces = track(rows(states), "Hamiltonian")
    diagonal, indices, data, counts = map(np.concatenate, zip(*pieces, strict=True))
    pointers = np.r_[0, np.cumsum(counts)].astype(np.int32 if len(data) < 2**30 else np.int64)
    half = sparse.csr_array((data, indices, pointers), shape=(n, n))
    return diagonal + (states + 0.5) @ ff.omega, half


def whole(diagonal: Array, half: sparse.csr_array) -> sparse.csr_array:
    """The symmetric matrix that `halves` describes."""
    other = half.T.tocsr()  # each transposition also sorts the rows
    return other + (other.T.tocsr() + sparse.diags_array(diagonal, format="csr"))


def hamiltonian(ff: ForceField, basis: TierBasis) -> sparse.csr_array:
    """H in cm⁻¹, in the order of `basis.states`."""
    return whole(*halves(ff, basis.states))
