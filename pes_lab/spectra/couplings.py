"""How the anharmonic potential couples harmonic states.

A *jump* is a change of quantum numbers that some term can make. Its matrix element is a sum of
products of one-mode elements ⟨v + s|qᵏ|v⟩, which are those of the exact operators.

A state's *key* is Σ v_a r_a mod 2⁶⁴ with fixed random r_a, so a jump adds a constant to the key.
Two of n states share a key with a chance of about n²/2⁶⁵: 3 in a million for ten million states.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from pes_lab.forcefield import ForceField, multiplicity
from pes_lab.support.arrays import Array, Integers
from pes_lab.support.jit import kernel
from pes_lab.support.memory import require_memory

Keys = NDArray[np.uint64]
Places = NDArray[np.uint32]
# Where each jump's products start; their coefficients; their factors; each factor's (mode, k, s).
Products = tuple[Places, Array, Places, Integers]


class Couplings:
    """All the jumps of one field. Jump 0 is the diagonal."""

    def __init__(self, ff: ForceField) -> None:
        powers = [list(Counter(key).items()) for key in ff.phi]
        count = sum(math.prod(k + 1 for _, k in term) for term in powers)
        size = count * (400 + len(ff.omega))
        require_memory(size, f"Coupling {len(powers)} constants", "Drop small ones with pruned().")
        factors = {(0, 0, 0): 0}  # q⁰, which pads short products
        jumps: dict[tuple[tuple[int, int], ...], list[tuple[float, list[int]]]]
        jumps = defaultdict(list, {(): []})
        width = max([4, *map(len, powers)])
        for term, (key, phi) in zip(powers, ff.phi.items(), strict=True):
            coefficient, padding = phi / multiplicity(key), [0] * (width - len(term))
            for choice in product(*([(a, k, s) for s in range(-k, k + 1, 2)] for a, k in term)):
                places = [factors.setdefault(factor, len(factors)) for factor in choice]
                jumps[tuple((a, s) for a, _, s in choice if s)].append(
                    (coefficient, places + padding)
                )
        self.order = ff.order
        self.jumps = np.zeros((len(jumps), len(ff.omega)), dtype=np.int8)
        for row, jump in zip(self.jumps, jumps, strict=True):
            for mode, step in jump:
                row[mode] = step
        # Of each jump and its reverse, the one that first raises a mode.
        self.forward = np.flatnonzero([bool(jump) and jump[0][1] > 0 for jump in jumps])
        flat = [entry for entries in jumps.values() for entry in entries]
        self.products: Products = (
            np.cumsum([0, *map(len, jumps.values())]).astype(np.uint32),
            np.array([coefficient for coefficient, _ in flat]),
            np.array([places for _, places in flat], dtype=np.uint32).reshape(-1, width),
            np.array(list(factors), dtype=np.int64),
        )
        self._mix = np.random.default_rng(0).integers(2**64, size=len(ff.omega), dtype=np.uint64)
        self.jump_keys = np.einsum("ja,a->j", self.jumps, self._mix, dtype="u8", casting="unsafe")

    def keys(self, states: Integers) -> Keys:
        """Each state's key. The offset keeps the ground state from looking like an empty slot."""
        return states.view(np.uint64) @ self._mix + np.uint64(0x9E3779B97F4A7C15)

    def one_mode(self, states: Integers) -> Array:
        """⟨v + s|qᵏ|v⟩ as table[v, k, s], for each v in `states`; a negative s counts backwards."""
        steps = np.r_[0 : self.order + 1, -self.order : 0]
        final = np.arange(states.max() + 1)[:, None] + steps
        from_below = np.sqrt(np.maximum(final, 0) / 2)
        from_above = np.sqrt(np.maximum(final + 1, 0) / 2)
        table = [np.zeros(final.shape) + (steps == 0)]
        for _ in range(self.order):
            last = table[-1]
            table.append(from_below * np.roll(last, 1, 1) + from_above * np.roll(last, -1, 1))
        return np.stack(table, axis=1)

    def elements(self, states: Integers) -> Iterator[tuple[int, Array]]:
        """For each run of states: where it starts, and the element of each jump from each state.

        An element is zero if its jump would make a quantum number negative. Runs are short enough
        to stay in the processor's cache, and the next one overwrites the last.
        """
        one_mode, size = self.one_mode(states), max(1, min(256, 100_000 // len(self.jumps)))
        room, factors = np.empty(len(self.jumps) * size), np.empty((len(self.products[3]), size))
        for start in range(0, len(states), size):
            run = states[start : start + size].copy()
            out = room[: len(self.jumps) * len(run)].reshape(-1, len(run))
            _elements(self.products, one_mode, run, factors, out)
            yield start, out

    def row(self, state: Integers) -> Array:
        """The element of every jump from one state."""
        return next(self.elements(state[None]))[1][:, 0]


couplings = lru_cache(maxsize=8)(Couplings)


@kernel
def _elements(products: Products, one_mode: Array, states: Integers, f: Array, out: Array) -> None:
    """The states are the innermost loop, so that the processor takes several at a time."""
    starts, coefficients, places, factors = products
    for i in range(len(factors)):
        for s in range(len(states)):
            f[i, s] = one_mode[states[s, factors[i, 0]], factors[i, 1], factors[i, 2]]
    for j in range(len(out)):
        for s in range(len(states)):
            out[j, s] = 0.0
        for e in range(starts[j], starts[j + 1]):
            c, w, x, y, z = coefficients[e], places[e, 0], places[e, 1], places[e, 2], places[e, 3]
            if places.shape[1] == 4:
                for s in range(len(states)):
                    out[j, s] += c * f[w, s] * f[x, s] * f[y, s] * f[z, s]
                continue
            for s in range(len(states)):
                value = c
                for k in range(places.shape[1]):
                    value *= f[places[e, k], s]
                out[j, s] += value
