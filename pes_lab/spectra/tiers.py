"""The paper's basis: tiers of harmonic states, each one step of the potential beyond the last."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pes_lab.forcefield import ForceField
from pes_lab.spectra.couplings import Keys, couplings
from pes_lab.spectra.lookup import Table, home, resized, slot, table_of
from pes_lab.spectra.states import as_states, species_count
from pes_lab.support.arrays import Array, Integers
from pes_lab.support.checks import whole_number
from pes_lab.support.jit import kernel
from pes_lab.support.memory import require_memory
from pes_lab.support.progress import track

_SOFTENING = 100.0  # cm⁻¹; keeps the weight of an exactly resonant state finite
_MAX_TIERS = 10_000
_REMEDY = "Lower tiers or max_tier_size."


@dataclass(frozen=True, eq=False)
class TierBasis:
    """Rows of quantum numbers in tier order, and the size of each tier from T₀ on."""

    states: Integers
    sizes: tuple[int, ...]

    def __len__(self) -> int:
        return len(self.states)

    def __repr__(self) -> str:
        return f"TierBasis({len(self)} states, sizes={self.sizes})"


@kernel
def _propose(
    elements: Array,
    jump_keys: Keys,
    parents: tuple[Keys, Array],
    start: int,
    table: Table,
    work: tuple[Keys, Array, Integers],
) -> tuple[int, np.uint64]:
    """Add each parent's share to the weight of every state that it couples to.

    The states met for the first time go to the front of `work`, and their count is returned.
    """
    (parent_keys, parent_weights), (rows, weights), (keys, shares, origins) = parents, table, work
    count = 0
    for j in range(1, len(elements)):
        for s in range(elements.shape[1]):  # a branch here would be mispredicted half the time
            keys[count] = parent_keys[start + s] + jump_keys[j]
            shares[count] = parent_weights[start + s] * elements[j, s] ** 2
            origins[count] = (start + s) * len(elements) + j
            count += elements[j, s] != 0
    new, touched = 0, np.uint64(0)
    for first in range(0, count, 256):
        for i in range(first, min(first + 256, count)):  # fetch these rows all at once
            touched ^= rows[home(keys[i], len(rows)), 0]
        for i in range(first, min(first + 256, count)):
            at = slot(rows, keys[i])
            keys[new], origins[new] = keys[i], origins[i]
            new += rows[at, 0] == 0
            rows[at, 0] = keys[i]
            weights[at, 1] += shares[i]
    return new, touched  # without a use, the compiler would drop the fetching


@kernel
def _gather(keys: Keys, table: Table, out: Array) -> None:
    for i in range(len(keys)):
        out[i] = table[1][slot(table[0], keys[i]), 1]


class _Growth:
    """Every state met so far. One cut from a tier stays here, so it cannot enter a later one."""

    def __init__(self, ff: ForceField, initial: Integers) -> None:
        self.omega, self.couplings = ff.omega, couplings(ff)
        self.targets, self.count = initial @ ff.omega, len(initial)
        self.jump_energies = self.couplings.jumps @ ff.omega
        self.table = table_of(self.couplings.keys(initial), np.zeros(self.count), 2 * self.count)

    def _candidates(self, states: Integers, weights: Array) -> tuple[Integers, Array]:
        """Each new state, as parent × jumps + jump, and the sum of its parents' weights × |H|²."""
        links, parents = self.couplings, (self.couplings.keys(states), weights)
        found: list[tuple[Keys, Integers]] = []
        for start, elements in track(links.elements(states), "Next tier"):
            if not found:
                work = (
                    np.empty(elements.size, "u8"),
                    np.empty(elements.size),
                    np.empty(elements.size, "i8"),
                )
            if (most := self.count + elements.size) > 0.6 * len(self.table[0]):
                require_memory(150 * most, f"Choosing among {2 * most} states", _REMEDY)
                self.table = resized(self.table[0], 2 * most)
            new, _ = _propose(elements, links.jump_keys, parents, start, self.table, work)
            found.append((work[0][:new].copy(), work[2][:new].copy()))
            self.count += new
        keys, origins = map(np.concatenate, zip(*found, strict=True))
        sums = np.empty(len(keys))
        _gather(keys, self.table, sums)
        return origins, sums

    def next_tier(self, states: Integers, weights: Array, cap: int) -> tuple[Integers, Array]:
        """The `cap` new states of largest perturbative weight, and those weights."""
        links, (origins, sums) = self.couplings, self._candidates(states, weights)
        if not len(origins):
            return states[:0], weights[:0]
        parent, jump = np.divmod(origins, len(links.jumps))
        energies = (states @ self.omega)[parent] + self.jump_energies[jump]
        gaps = np.full(len(energies), np.inf)
        for target in self.targets:
            np.minimum(gaps, (energies - target) ** 2, out=gaps)
        weights = sums / (gaps + _SOFTENING**2)
        weights = np.maximum(weights / weights.max(), 1e-250)
        # Equal weights must tie despite rounding, so that quantum numbers decide everywhere alike.
        ranks = -np.log(weights).round(7)
        last = min(cap, len(ranks)) - 1
        near = np.flatnonzero(ranks <= np.partition(ranks, last)[last])
        children = states[parent[near]] + links.jumps[jump[near]]
        best = np.lexsort((*children.T[::-1], ranks[near]))[:cap]
        return children[best], weights[near[best]]


def _most_states(ff: ForceField, initial: Integers, tiers: int, cap: int) -> int:
    """About how many states the basis can reach, by counting jumps and counting quanta."""
    d, jumps = len(ff.omega), len(couplings(ff).jumps) - 1
    quanta = int(initial.sum(axis=1).max()) + ff.order * tiers
    by_quanta = math.comb(d + quanta, d) * len(initial) // species_count(ff)
    by_jumps = len(initial) * math.comb(jumps + tiers, tiers)
    return min(by_quanta, by_jumps, len(initial) + tiers * cap, 10**30)


def tier_basis(
    ff: ForceField, initial: ArrayLike, tiers: int, max_tier_size: int | None = 2000
) -> TierBasis:
    """Tiers T₀ to T_tiers, grown from one initial state or from a list of them.

    A tier larger than `max_tier_size` keeps its states of largest weight: the sum over parents of
    their weight times |H|², over (E − E_initial)² + (100 cm⁻¹)². None means no cap.
    """
    start = as_states(ff, initial, "The initial state")
    if len(np.unique(start, axis=0)) < len(start):
        raise ValueError("An initial state is listed twice. Give each once.")
    if whole_number(tiers, "tiers", 0) > _MAX_TIERS:
        raise ValueError(f"tiers must be at most {_MAX_TIERS}, not {tiers}.")
    cap = 10**18 if max_tier_size is None else whole_number(max_tier_size, "max_tier_size", 1)
    most = _most_states(ff, start, int(tiers), cap)
    what = f"A basis of up to {most:.3g} states"
    require_memory(most * (24 * len(ff.omega) + 150), what, _REMEDY)

    growth, found, weights = _Growth(ff, start), [start], np.ones(len(start))
    for _ in track(range(tiers), "Tiers"):
        states = found[-1]
        if len(states):
            states, weights = growth.next_tier(states, weights, cap)
        found.append(states)
    everything = np.vstack(found)
    everything.flags.writeable = False
    return TierBasis(everything, tuple(map(len, found)))
