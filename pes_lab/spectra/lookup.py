"""A hash table from states' keys to numbers, for the kernels that search among states.

Each row holds a key and a float, so one fetch from memory brings both. Key 0 marks an empty row.
"""

import numpy as np

from pes_lab.spectra.couplings import Keys
from pes_lab.support.arrays import Array
from pes_lab.support.jit import kernel

# The same rows twice: as integers for column 0, and as floats for column 1.
Table = tuple[Keys, Array]


@kernel
def home(key: np.uint64, size: int) -> np.uint64:
    """The first row in which to look for a key, among a power of two."""
    return (key >> np.uint64(32)) & np.uint64(size - 1)


@kernel
def slot(rows: Keys, key: np.uint64) -> np.uint64:
    """The row that holds `key`, or the empty one where it would go."""
    at = home(key, len(rows))
    while rows[at, 0] != 0 and rows[at, 0] != key:
        at = (at + np.uint64(1)) & np.uint64(len(rows) - 1)
    return at


@kernel
def _copy(source: Keys, rows: Keys) -> None:
    for i in range(len(source)):
        if source[i, 0] != 0:
            at = slot(rows, source[i, 0])
            rows[at, 0], rows[at, 1] = source[i, 0], source[i, 1]


def resized(source: Keys, least: int) -> Table:
    """A table of more than `least` rows, with the entries of `source`."""
    rows = np.zeros((1 << least.bit_length(), 2), dtype=np.uint64)
    _copy(source, rows)
    return rows, rows.view(np.float64)


def table_of(keys: Keys, values: Array, least: int) -> Table:
    """A table of more than `least` rows, with these entries."""
    return resized(np.column_stack([keys, values.view(np.uint64)]), least)
