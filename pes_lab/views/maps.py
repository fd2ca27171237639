"""Pictures of the potential over a plane, and of the molecule at a point."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, ListedColormap, to_rgba
from numpy.typing import ArrayLike

from pes_lab.forcefield import ForceField
from pes_lab.notation import subscript
from pes_lab.support.arrays import Array
from pes_lab.surface.newton import StationaryPoint
from pes_lab.surface.saddle import Saddle
from pes_lab.views.curves import draw_cut
from pes_lab.views.picture import (
    HOLE,
    NEUTRAL,
    POLYNOMIAL,
    SADDLE,
    SMALLER,
    TRUTH,
    Picture,
    drawing,
    legend,
    panels,
    title,
)

_TERRAIN = LinearSegmentedColormap.from_list("terrain", ["white", "#7FB8D8"]).with_extremes(
    under="#F5D9A0"
)
_KINDS = (("minimum", "o", POLYNOMIAL), ("index 1", "X", SADDLE), ("index 2 or more", "^", NEUTRAL))
_ATOM_COLOURS = {"H": "#FFFFFF", "C": "#555555", "N": "#4466CC", "O": "#CC3333", "S": "#DDCC44"}


class Plane(NamedTuple):
    """Two orthonormal directions through the minimum, with their names."""

    axes: Array
    names: tuple[str, str]

    @classmethod
    def of_modes(cls, ff: ForceField, first: int, second: int) -> "Plane":
        """The plane of two modes."""
        names = (f"q{subscript(first + 1)}", f"q{subscript(second + 1)}")
        return cls(np.eye(len(ff.omega))[[first, second]], names)

    @classmethod
    def through(cls, ff: ForceField, q: Array) -> "Plane":
        """The plane of a point's largest mode and all the rest of it."""
        first, second, *others = np.argsort(-np.abs(q).round(4), kind="stable")
        plane = cls.of_modes(ff, first, second)
        if np.abs(q[others]).sum() < 1e-3:
            return plane
        rest = q - q[first] * plane.axes[0]
        axes = np.array([plane.axes[0], rest / np.linalg.norm(rest)])
        return cls(axes, (plane.names[0], "the other modes together"))

    def grid(self, radius: float, count: int) -> Array:
        """A square of points in the plane, as q."""
        line = np.linspace(-radius, radius, count)
        return np.stack(np.meshgrid(line, line), axis=-1) @ self.axes


def draw_terrain(ax: Axes, x: Array, y: Array, energy: Array, step: float) -> None:
    """Contours every `step`, darker uphill, with everything below zero in the hole's colour."""
    levels = np.r_[-1e-6, np.arange(1, 11)] * step
    ax.contourf(x, y, energy.clip(-step, 11 * step), levels, cmap=_TERRAIN, extend="both")
    if energy.min() < levels[0]:
        ax.fill([], [], color=_TERRAIN.get_under(), label="V < 0")


def _draw_plane(ax: Axes, ff: ForceField, plane: Plane, radius: float, step: float) -> None:
    line = np.linspace(-radius, radius, 121)
    draw_terrain(ax, line, line, ff.potential(plane.grid(radius, 121)), step)
    _frame(ax, plane, radius)


def _frame(ax: Axes, plane: Plane, radius: float) -> None:
    ax.set(xlim=(-radius, radius), ylim=(-radius, radius))
    ax.set(xlabel=plane.names[0], ylabel=plane.names[1])


def _draw_points(ax: Axes, plane: Plane, points: Sequence[StationaryPoint]) -> None:
    """Points in the plane are solid, and the shadows of those outside it hollow."""
    for kind, (name, marker, colour) in enumerate(_KINDS):
        q = np.reshape([p.q for p in points if min(p.index, 2) == kind], (-1, plane.axes.shape[1]))
        flat = q @ plane.axes.T
        inside = np.linalg.norm(q - flat @ plane.axes, axis=1) < 1e-4
        ax.plot(*flat[~inside].T, marker, color=colour, fillstyle="none", markersize=5, mew=0.7)
        ax.plot(
            *flat[inside].T, marker, color=colour, markersize=9, mec="white", label=name, zorder=5
        )


@drawing
def leading_form(
    ff: ForceField, plane: Plane, radius: float, gamma: float | None = None
) -> Picture:
    """Contours of V, beside its terms of highest order round the unit circle.

    `gamma` marks the line on which the first coordinate is γ times the second.
    """
    figure, (left, ax) = panels((1, 1))
    step = float(f"{ff.omega @ (plane.axes**2).mean(axis=0) * radius**2 / 40:.1g}")
    _draw_plane(left, ff, plane, radius, step)
    title(left, f"{ff.name}: contours every {step:.0f} cm⁻¹".lstrip(": "))
    leading = ff.replace(phi={key: v for key, v in ff.phi.items() if len(key) == ff.order})

    def form(degrees: ArrayLike) -> Array:
        angle = np.radians(degrees)
        q = np.stack([np.cos(angle), np.sin(angle)], axis=-1) @ plane.axes
        return np.round(leading.potential(q) - q**2 @ ff.omega / 2, 9)

    degrees = np.linspace(0, 360, 721)
    values = form(degrees)
    ax.plot(degrees, values, color=POLYNOMIAL)
    ax.fill_between(degrees, values.clip(max=0), color=HOLE, alpha=0.5, linewidth=0)
    for start, stop in np.flatnonzero(np.diff(np.r_[0, values < 0, 0])).reshape(-1, 2):
        ax.axvspan(*degrees[[start, stop - 1]], color=HOLE, alpha=0.2, linewidth=0)
    ax.axhline(0, color=NEUTRAL, linewidth=0.6)
    if gamma is not None:
        left.axline(
            (0, 0),
            (gamma, 1),
            color=TRUTH,
            linewidth=1,
            label=f"line with γ = {gamma:.2f}".replace("-", "−"),
        )
        angles = np.degrees(np.arctan2(1, gamma)) + np.array([0, 180])
        ax.plot(angles, form(angles), "o", color=TRUTH)
    ax.set(xlim=(0, 360), xticks=range(0, 361, 90), ylabel=f"terms of order {ff.order} / cm⁻¹")
    ax.set_xlabel(f"angle from the {plane.names[0]} axis / degrees")
    outcome = "negative in some directions" if values.min() < 0 else "never negative"
    title(ax, f"at |q| = 1: {outcome}")
    legend(figure)
    return Picture(figure, f"Contours of V, and its leading terms round a circle: {outcome}.")


@drawing
def newton_search(
    ff: ForceField,
    saddle: Saddle,
    plane: Plane,
    radius: float,
    points: Sequence[StationaryPoint],
    paths: Sequence[Array],
    ends: Array,
) -> Picture:
    """Stationary points and Newton paths on the contours, beside the basins of a grid of starts.

    `ends` holds where Newton's method goes from each point of `plane.grid(radius, n)`.
    """
    figure, (left, ax) = panels((1, 1), height=4.7, top=1.05)
    reach = max(radius, 1.3 * np.abs(saddle.q @ plane.axes.T).max())
    _draw_plane(left, ff, plane, reach, saddle.energy / 3)
    for path in paths:
        flat = path @ plane.axes.T
        left.plot(*flat.T, ".-", color=TRUTH, linewidth=0.9, markersize=4, label="Newton path")
        left.plot(*flat[0], "s", color=TRUTH, markersize=5)
    _draw_points(left, plane, points)
    hits = sum(p.hits for p in points if abs(p.energy / saddle.energy - 1) < 1e-6)
    title(left, f"points found: {len(points)}; hits on the lowest saddle: {hits}")

    energy = ff.potential(np.nan_to_num(ends))
    outcomes = [
        np.isnan(ends[..., 0]),
        np.abs(energy) < 1e-6,
        np.abs(energy / saddle.energy - 1) < 1e-6,
    ]
    names = ("ends nowhere", "ends at the minimum", "ends at the lowest saddle", "ends elsewhere")
    colours = ("#333333", to_rgba(SMALLER, 0.6), to_rgba(SADDLE, 0.75), "#DDDDDD")
    basin = np.select(outcomes, range(3), 3)
    box = (-radius, radius, -radius, radius)
    ax.imshow(
        basin,
        ListedColormap(colours),
        vmin=0,
        vmax=3,
        extent=box,
        origin="lower",
        aspect="auto",
        interpolation="nearest",
    )
    for kind in np.unique(basin):
        ax.fill([], [], color=colours[kind], linewidth=0, label=names[kind])
    _frame(ax, plane, radius)
    title(ax, "where each start in the plane ends")
    legend(figure, columns=4)
    return Picture(figure, "Newton paths and stationary points on a contour map, and their basins.")


def _draw_molecule(ax: Axes, ff: ForceField, q: Array) -> None:
    if ff.structure is None:
        ax.text(0.5, 0.5, "this field has no geometry", ha="center")
        return
    rest, moved = ff.structure.coordinates, ff.structure.at(q)
    heavy = np.array(ff.structure.symbols) != "H"
    reach = 0.75 + 0.6 * np.add.outer(heavy * 1.0, heavy * 1.0).clip(0.2)
    distances = np.linalg.norm(rest[:, None] - rest, axis=2)
    bonds = np.argwhere(np.triu(distances < reach + 0.1, 1))
    # Look at the molecule's broad side, tilted as far as its atoms move towards us.
    axes = np.linalg.svd(rest - rest.mean(axis=0))[2]
    axes *= np.sign(axes @ [0.9, 1.0, 1.1])[:, None]
    tilt = 1.1 * np.linalg.norm((moved - rest) @ axes[2]) / np.linalg.norm(moved - rest)
    view = np.array([axes[0], np.cos(tilt) * axes[1] + np.sin(tilt) * axes[2]])
    colours = [_ATOM_COLOURS.get(symbol, "#99CC88") for symbol in ff.structure.symbols]
    for xyz, colour, alpha, name in (
        (rest, NEUTRAL, 0.35, "minimum"),
        (moved, SADDLE, 1, "saddle"),
    ):
        flat = xyz @ view.T
        for bond in bonds:
            ax.plot(*flat[bond].T, color=colour, alpha=alpha, linewidth=3, label=f"at the {name}")
        ax.scatter(
            flat[:, 0],
            flat[:, 1],
            s=np.where(heavy, 420, 230),
            c=colours,
            edgecolors=colour,
            alpha=alpha,
            zorder=3,
        )
    for symbol, (x, y) in zip(ff.structure.symbols, moved @ view.T, strict=True):
        colour = "white" if symbol in ("C", "N", "O") else "black"
        ax.text(x, y, symbol, ha="center", va="center_baseline", color=colour, fontsize=9)
    ax.margins(0.18)
    ax.set_aspect("equal", adjustable="datalim")
    longest = np.abs(np.linalg.norm(moved[:, None] - moved, axis=2) - distances)[
        tuple(bonds.T)
    ].max()
    travel = np.linalg.norm(moved - rest, axis=1).max()
    title(ax, f"atoms move up to {travel:.2f} Å; bonds change up to {longest:.2f} Å")


@drawing
def saddle_portrait(ff: ForceField, saddle: Saddle) -> Picture:
    """The cut through the saddle, beside the molecule as it looks there."""
    figure, (left, ax) = panels((1, 1), right=0.55)
    draw_cut(left, ff, saddle)
    title(left, ff.name)
    ax.set_axis_off()
    _draw_molecule(ax, ff, saddle.q)
    legend(figure)
    return Picture(figure, "The cut through the saddle, and the molecule distorted to it.")
