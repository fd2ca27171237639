"""Going back to the electronic structure to test a finished field."""

import os
from concurrent.futures import Executor
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from pes_lab.abinitio.engine import Engine
from pes_lab.abinitio.field import observations
from pes_lab.abinitio.fit import allowed_terms, fit
from pes_lab.abinitio.modes import BOHR, HARTREE
from pes_lab.abinitio.points import Points
from pes_lab.forcefield import ForceField, multiplicity
from pes_lab.structure import Structure
from pes_lab.support.arrays import Array

Folder = str | os.PathLike[str] | None


def _origin(
    ff: ForceField, checkpoint: Folder, executor: Executor | None, progress: bool
) -> tuple[Points, Structure]:
    """The level of theory and the geometry that `compute` recorded in the field."""
    needed = ("method", "basis", "charge", "spin", "step", "fit_order")
    if ff.structure is None or not all(key in ff.source for key in needed):
        raise ValueError("This field does not record how it was computed. Use one from compute().")
    engine = Engine(ff.structure.symbols, *(ff.source[key] for key in needed[:4]))
    engine.check(ff.structure.coordinates / BOHR)
    folder = None if checkpoint is None else Path(checkpoint)
    return Points(engine, folder, executor, progress), ff.structure


def energies(
    ff: ForceField,
    q: ArrayLike,
    *,
    checkpoint: Folder = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> Array:
    """The true energies above the minimum at the points q, at the field's own level of theory."""
    points, structure = _origin(ff, checkpoint, executor, progress)
    geometries = structure.at(q)
    flat = geometries.reshape(-1, *structure.coordinates.shape)
    centre, *rest = points(np.array([structure.coordinates, *flat]) / BOHR, "energies")
    return HARTREE * np.reshape([p.energy - centre.energy for p in rest], geometries.shape[:-2])


def step_check(
    ff: ForceField,
    q: ArrayLike,
    *,
    checkpoint: Folder = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> tuple[float, float]:
    """The field's value at q, refitted with smaller and with larger displacements.

    Only derivatives along the line to q matter, so a few new points on that line suffice. At a
    saddle this is also its new height to first order, since the saddle's movement costs nothing.
    """
    points, structure = _origin(ff, checkpoint, executor, progress)
    target, gradients = ff._points(q), points.surface.has_gradient
    distance = np.linalg.norm(target)
    if target.ndim != 1 or not distance:
        raise ValueError("q must be one point, away from the minimum.")
    direction, rungs = (target / distance).round(6), -(-ff.source["fit_order"] // 2)
    # The field's own displacements point everywhere, so they reach only this far along one line.
    usual = ff.source["step"] * min(1.0, np.sqrt(3 / len(target)))
    radii = usual * np.geomspace(0.6, 1.7, rungs + 1)
    row = np.tensordot(direction, structure.displacements, 1).reshape(1, -1) / BOHR
    terms = allowed_terms(np.ones((1, 1)), 2 * rungs, gradients)
    values = []
    for chosen in (radii[:-1], radii[1:]):
        t = np.r_[chosen, -chosen, [] if gradients else 0.0][:, None]
        results = points(structure.at(t * direction) / BOHR, "step check")
        found, _ = fit(terms, t, observations(row, results), gradients)
        kept = [term for term in terms if 2 <= len(term) <= ff.order]
        values.append(float(sum(found[k] * distance ** len(k) / multiplicity(k) for k in kept)))
    return values[0], values[1]
