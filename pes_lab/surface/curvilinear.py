"""The same derivatives, re-expanded in bond lengths and a true angle.

Each monomial in the new coordinates y has a Taylor series in q. The new polynomial is the
combination of monomials whose series equals the field's, through the field's order.
"""

from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pes_lab.forcefield import ForceField, multiplicity
from pes_lab.structure import Structure
from pes_lab.support.arrays import Array
from pes_lab.support.checks import finite_array, positive

COORDINATES = ("morse", "spf", "bond")


@dataclass(frozen=True, eq=False)
class _Valence:
    """Bond lengths from the central atom and, for three atoms, the angle there."""

    structure: Structure
    centre: int

    def __call__(self, q: NDArray) -> NDArray:
        """Written to hold for complex q too."""
        xyz = self.structure.coordinates + np.tensordot(q, self.structure.displacements, 1)
        bonds = np.delete(xyz, self.centre, axis=-2) - xyz[..., [self.centre], :]
        r = np.sqrt((bonds**2).sum(axis=-1))
        if r.shape[-1] == 1:
            return r
        cosine = bonds.prod(axis=-2).sum(axis=-1) / r.prod(axis=-1)
        angle = np.arccos(cosine if np.iscomplexobj(q) else cosine.clip(-1, 1))
        return np.concatenate([r, angle[..., None]], axis=-1)


@dataclass(frozen=True, eq=False)
class CurvilinearSurface:
    """V = Σ coefficients[i, j, k] y₁ⁱ y₂ʲ y₃ᵏ in cm⁻¹, with y₃ = θ − θₑ in radians.

    A stretch's y is 1 − e^{−a(r − rₑ)} for "morse", (r − rₑ)/r for "spf" (Simons, Parr and Finlan),
    and r − rₑ for "bond". `equilibrium` is (r₁, r₂, θ) in Å and radians, and `morse` holds each
    bond's a in Å⁻¹. A diatomic has r₁ alone.
    """

    coordinates: str
    equilibrium: Array
    morse: Array
    coefficients: Array = field(repr=False)
    _valence: _Valence = field(repr=False)

    def _variables(self, internal: NDArray) -> NDArray:
        y, bonds = internal - self.equilibrium, slice(len(self.morse))
        if self.coordinates == "morse":
            y[..., bonds] = 1 - np.exp(-self.morse * y[..., bonds])
        elif self.coordinates == "spf":
            y[..., bonds] /= internal[..., bonds]
        return y

    def _checked(self, values: ArrayLike, name: str) -> Array:
        array = finite_array(values, name)
        if array.shape[-1:] != self.equilibrium.shape:
            raise ValueError(f"{name} needs {len(self.equilibrium)} values along its last axis.")
        return array

    def internal(self, q: ArrayLike) -> Array:
        """(r₁, r₂, θ) at the normal coordinates q."""
        return self._valence(self._checked(q, "q"))

    def energy(self, internal: ArrayLike) -> Any:
        """V at (r₁, r₂, θ), or at an array of them."""
        points = self._checked(internal, "internal")
        if (points[..., : len(self.morse)] <= 0).any():
            raise ValueError("Bond lengths must be positive.")
        evaluate: Any = np.polynomial.polynomial.polyval3d
        if len(self.equilibrium) == 1:
            evaluate = np.polynomial.polynomial.polyval
        return evaluate(*np.moveaxis(self._variables(points), -1, 0), self.coefficients)

    def potential(self, q: ArrayLike) -> Any:
        """V at the field's normal coordinates, to compare with `ForceField.potential`."""
        return self.energy(self.internal(q))


def _match(ff: ForceField, surface: CurvilinearSurface) -> Array:
    """The coefficients. Taylor series come from Cauchy's formula: an FFT round a small torus."""
    d, n, structure = len(ff.omega), 2 * ff.order + 8, surface._valence.structure
    radii = 0.03 * surface.equilibrium[0] / np.linalg.norm(structure.displacements, axis=2).max(1)
    circle = np.exp(2j * np.pi * np.arange(n) / n)
    q = np.stack(np.meshgrid(*[circle] * d, indexing="ij"), axis=-1) * radii
    y = surface._variables(surface._valence(q))
    powers = np.array(
        [p for p in product(range(ff.order + 1), repeat=d) if 2 <= sum(p) <= ff.order]
    )
    scales = np.abs(y).reshape(-1, d).max(axis=0)
    tables = [
        np.cumprod([np.ones(y.shape[:-1]), *[y[..., a] / scales[a]] * ff.order], 0)
        for a in range(d)
    ]
    monomials = (np.prod([table[k] for table, k in zip(tables, p, strict=True)], 0) for p in powers)
    series = np.array([np.fft.fftn(m)[tuple(powers.T)].real / n**d for m in monomials])
    derivatives = dict(ff.phi)
    derivatives.update(((a, a), omega) for a, omega in enumerate(ff.omega))
    keys = [tuple(np.repeat(range(d), p).tolist()) for p in powers]
    target = [derivatives.get(key, 0.0) / multiplicity(key) for key in keys]
    solution = np.linalg.solve(series.T, target * (radii**powers).prod(axis=1))
    coefficients = np.zeros((ff.order + 1,) * d)
    coefficients[tuple(powers.T)] = solution / (scales**powers).prod(axis=1)
    return coefficients


def reexpand(
    ff: ForceField, coordinates: str = "morse", morse: float | None = None
) -> CurvilinearSurface:
    """A diatomic's or bent triatomic's field as a polynomial of the same order in new coordinates.

    `morse` is the parameter a in Å⁻¹. By default each bond gets the value that absorbs its own
    cubic term, −f_rrr / 3f_rr.
    """
    if coordinates not in COORDINATES:
        raise ValueError(f"Unknown coordinates {coordinates!r}. Use {', '.join(COORDINATES)}.")
    if ff.structure is None:
        raise ValueError("Re-expanding needs the geometry, and this field has no structure.")
    xyz, d = ff.structure.coordinates, len(ff.omega)
    if (len(xyz), d) not in ((2, 1), (3, 3)):
        raise ValueError("Only a diatomic or a bent triatomic molecule can be re-expanded.")
    centre = np.linalg.norm(xyz[:, None] - xyz, axis=2).sum(axis=1).argmin()
    valence, bonds = _Valence(ff.structure, int(centre)), len(xyz) - 1

    def surface(kind: str, a: Array, source: ForceField) -> CurvilinearSurface:
        blank = CurvilinearSurface(kind, valence(np.zeros(d)), a, np.zeros(0), valence)
        return replace(blank, coefficients=_match(source, blank))

    a = np.full(bonds, 0.0 if morse is None else positive(morse, "morse"))
    if coordinates == "morse" and morse is None:
        if ff.order > 2:
            plain = surface("bond", a, ff).coefficients
            a = np.array(
                [-plain[(*3 * e,)] / plain[(*2 * e,)] for e in np.eye(d, dtype=int)[:bonds]]
            )
        if a.min() < 1e-6:
            raise ValueError("This field's cubic terms imply no Morse parameter. Give `morse`.")
    return surface(coordinates, a, ff)
