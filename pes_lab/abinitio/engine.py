"""One electronic energy, with its gradient where that is cheap, from PySCF."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from pes_lab.support.arrays import Array
from pes_lab.support.extras import require


class ConvergenceError(ValueError):
    """An electronic-structure calculation or a geometry optimisation did not converge."""


def _semicanonical(rohf: Any) -> Any:
    """The same determinant in orbitals that diagonalise each spin's Fock blocks, as (T) needs."""
    uhf = rohf.to_uhf()
    uhf.mo_energy, uhf.mo_coeff = uhf.canonicalize(uhf.mo_coeff, uhf.mo_occ)
    return uhf


@dataclass(frozen=True)
class Engine:
    """A level of theory for one set of atoms. Call it with coordinates in bohr."""

    symbols: tuple[str, ...]
    method: str
    basis: str
    charge: int = 0
    spin: int = 0
    max_cycles: int = 200

    @property
    def has_gradient(self) -> bool:
        """Coupled-cluster gradients cost more in PySCF than the energies that they replace."""
        return self.method.upper() not in ("CCSD", "CCSD(T)")

    @property
    def correlated(self) -> bool:
        """Whether the method goes beyond one determinant, and so freezes the core."""
        return self.method.upper() in ("MP2", "CCSD", "CCSD(T)")

    @property
    def _is_dft(self) -> bool:
        return not self.correlated and self.method.upper() != "HF"

    def check(self, coordinates: Array) -> None:
        """Refuse a method or basis that PySCF does not know, before any work starts."""
        libxc = require("pyscf.dft.libxc", "abinitio")
        try:
            if self._is_dft and (not self.method.strip() or not any(libxc.parse_xc(self.method))):
                raise KeyError(self.method)
        except (KeyError, ValueError, NotImplementedError):
            raise ValueError(
                f"Unknown method {self.method!r}. Use HF, MP2, CCSD, CCSD(T), or a density "
                "functional such as B3LYP."
            ) from None
        try:
            with warnings.catch_warnings(action="ignore"):
                molecule = self._molecule(coordinates)
        except (KeyError, OSError, RuntimeError) as error:
            raise ValueError(
                f"PySCF has no basis {self.basis!r} for these atoms ({error}). Check the name."
            ) from None
        if molecule.atom_charges().max() > 36:
            raise ValueError("Atoms beyond krypton need core potentials, which are not supported.")

    @property
    def key(self) -> str:
        """Everything but the geometry that a finished point depends on."""
        parts = (*self.symbols, self.method, self.basis, self.charge, self.spin)
        return " ".join(map(str, parts)).lower()

    def _molecule(self, coordinates: Array) -> Any:
        from pyscf import gto

        default, *special = self.basis.split(";")
        basis = {"default": default.strip()}
        for entry in special:
            element, _, name = entry.partition("=")
            if element.strip().capitalize() not in self.symbols or not name.strip():
                raise ValueError(
                    f"In the basis, {entry!r} must be one of the elements, '=', a name."
                )
            basis[element.strip().capitalize()] = name.strip()
        atoms = list(zip(self.symbols, coordinates.tolist(), strict=True))
        settings = {"charge": self.charge, "spin": self.spin, "symmetry": not self.has_gradient}
        return gto.M(atom=atoms, unit="bohr", basis=basis, verbose=0, **settings)

    def _require(self, converged: bool, what: str) -> None:
        if not converged:
            raise ConvergenceError(
                f"The {what} equations did not converge in {self.max_cycles} cycles. Check the "
                "geometry, charge and spin, or try a smaller step. Finished points are kept."
            )

    def __call__(self, coordinates: Array) -> tuple[float, Array | None]:
        """The energy in hartree, and the gradient in hartree/bohr if the method has one."""
        from pyscf import cc, dft, mp, scf
        from pyscf.data.elements import chemcore

        molecule, method = self._molecule(coordinates), self.method.upper()
        if self._is_dft:
            result = (dft.UKS if self.spin else dft.RKS)(molecule, xc=self.method)
            result.grids.atom_grid = (99, 590)
        else:
            # Coupled cluster starts from ROHF: UHF breaks the symmetry of radicals such as NO2
            # right at the minimum. PySCF's MP2 gradient needs UHF.
            result = (scf.UHF if self.spin and self.has_gradient else scf.RHF)(molecule)
        result.chkfile = None
        result.run(conv_tol=1e-12, conv_tol_grad=1e-8, max_cycle=self.max_cycles)
        self._require(result.converged, "SCF")

        if not self.has_gradient:
            reference = _semicanonical(result) if self.spin else result
            result = cc.CCSD(reference, frozen=chemcore(molecule))
            result.set(conv_tol=1e-10, conv_tol_normt=1e-6, max_cycle=self.max_cycles)
            result.set(diis_space=10, incore_complete=True, async_io=False)
            integrals = result.ao2mo()
            result.kernel(eris=integrals)
            self._require(result.converged, "CCSD")
            triples = result.ccsd_t(eris=integrals) if method == "CCSD(T)" else 0.0
            return float(result.e_tot + triples), None
        if method == "MP2":
            result = mp.MP2(result, frozen=chemcore(molecule)).run()
        gradient = result.nuc_grad_method()
        if self._is_dft:
            gradient.grid_response = True
        return float(result.e_tot), np.asarray(gradient.kernel())
