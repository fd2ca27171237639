# ---
# jupyter:
#   jupytext:
#     cell_metadata_filter: tags,-all
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation.jupytext_version
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 06 · Water: a spectrum that converges
#
# **Water's polynomial has a hole. Can its spectrum be trusted all the same?**
#
# Afterwards you will be able to name the peaks of a spectrum, measure its convergence, and
# recognise the first signs of the hole. About 30 minutes.

# %%
from functools import lru_cache

import numpy as np

import pes_lab as pl
from pes_lab import views
from pes_lab.views import controls

# %% [markdown]
# ## The test
#
# A level that belongs to the well stops moving once the basis describes the well. A state in the
# hole never settles, because each new tier lets it sink deeper. So compute one spectrum in a small
# basis and in a large one, and see what survives.
#
# Like the paper we start from $|1,0,0\rangle$, one quantum of symmetric stretch, and use
# $N = 3$ and $N = 15$ tiers with $\varepsilon = 4$ cm⁻¹. The large basis takes a second or two.

# %%
water = pl.load("water")
border = pl.lowest_saddle(water).quantum_border
WINDOW = (4000, 16000)


@lru_cache(maxsize=32)
def solve(initial, tiers):
    return pl.spectrum(water, pl.tier_basis(water, initial, tiers), WINDOW, broadening=4.0)


small, large = solve((1, 0, 0), 3), solve((1, 0, 0), 15)

# %% [markdown]
# ## Naming the peaks
#
# The solver gives energies and no quantum numbers. For names we turn to *second-order vibrational
# perturbation theory*, VPT2, which treats the cubic and quartic terms as small and finds
#
# $$E(\mathbf v) = \text{constant} + \sum_a \omega_a (v_a + \tfrac12)
#   + \sum_{a \le b} x_{ab}\,(v_a + \tfrac12)(v_b + \tfrac12) .$$
#
# The *anharmonic constants* $x_{ab}$ follow from the $\phi$. Each peak is named after the nearest
# VPT2 level of the right symmetry. In water that means the same parity of $v_3$ as the initial
# state, since no term changes it.

# %%
pt = pl.vpt2(water)


def second_order(v):
    half = np.add(v, 0.5)
    anharmonic = np.sum(np.triu(pt.x) * (np.outer(half, half) - 0.25))
    return pt.zero_point_energy + water.omega @ v + anharmonic


candidates = [(a, b, c) for a in range(5) for b in range(10) for c in (0, 2, 4)]
strongest = large.energies[large.weights.argmax()]
name = min(candidates, key=lambda v: abs(second_order(v) - strongest))
print(f"The strongest line, at {strongest:.1f} cm⁻¹, is {name}; VPT2 has {second_order(name):.1f}.")
assert name == pt.assign(strongest, (1, 0, 0))[0].state
assert np.isclose(second_order(name), pt.energy(name))


# %% [markdown]
# ## The paper's Figure 2


# %%
@lru_cache(maxsize=32)
def named_peaks(initial, tiers):
    spectrum = solve(initial, tiers)
    energies = spectrum.energies[spectrum.weights > 5e-6]
    return list(zip(energies, pt.assign(energies, initial), strict=True))


def figure(initial=(1, 0, 0), tiers=15, broadening=4, window=WINDOW):
    spectra = {f"N = {n}": solve(initial, n) for n in sorted({3, tiers})}
    heading = f"water, from {views.state_name(initial)}"
    return views.overlaid(spectra, border, named_peaks(initial, tiers), window, broadening, heading)


figure()

# %% [markdown]
# The scale is logarithmic, so the weakest peaks are many thousand times smaller than the tallest.
# Left of the border the dark line lies almost exactly on the light one. Right of it the main peaks
# agree too, but the large basis adds small spikes that the small one lacks; one tiny spike appears
# on the left as well. Those are states of the hole, borrowing a little weight from the well.
#
# ## Measuring the convergence
#
# Take each line of the small basis, and look in the large one for the nearest line whose weight is
# within a factor of ten. If there is none within 50 cm⁻¹, the line is lost.

# %%
visible = small.weights > 5e-6
at, weights = small.energies[visible], small.weights[visible]
alike = np.abs(np.log10(large.weights / weights[:, None])) < 1
distances = np.where(alike, large.energies - at[:, None], np.inf)
moved = distances[range(len(at)), np.abs(distances).argmin(axis=1)]
moved[np.abs(moved) > 50] = np.nan
rows = [
    [views.state_name(level.state), "below" if energy < border else "above", f"{energy:.1f}"]
    + [f"{weight:.1e}", "lost" if np.isnan(shift) else f"{round(shift, 1) + 0:.1f}"]
    for level, energy, weight, shift in zip(
        pt.assign(at, (1, 0, 0)), at, weights, moved, strict=True
    )
]
views.Table(["nearest VPT2", "border", "E at N = 3 / cm⁻¹", "weight", "shift at N = 15"], rows)

# %% [markdown]
# Deep in the well the small basis is already exact to the digits shown. The first lines to move are
# the overtones of the bend, the mode that leads to the saddle, and they do so well *below* the
# border. Above it some lines stay, some move, and some lose their identity.
#
# Notice too that names repeat above the border. There the exact levels of the polynomial have
# drifted so far from VPT2's that the nearest is often the wrong one, as exercise 1 shows.
#
# ## Explore
#
# The light line is always $N = 3$. A new *initial state* or number of *tiers* needs a new solution,
# which is then remembered. The *broadening* $\varepsilon$ and the *window* only redraw.

# %%
states = [(1, 0, 0), (0, 0, 0), (0, 1, 0), (0, 0, 1), (0, 2, 0), (0, 4, 0), (0, 5, 0), (2, 0, 0)]
controls.explore(
    figure,
    initial=controls.choice("initial state", {views.state_name(v): v for v in states}),
    tiers=controls.slider("tiers N", 1, 15, 15, live=False),
    broadening=controls.slider("ε / cm⁻¹", 4, 100, 4),
    window=controls.span("window / cm⁻¹", *WINDOW),
)

# %% [markdown]
# **Try**
#
# 1. Zoom in above the border, and step $N$ from 6 to 10. Which peaks stay, and which wander?
# 2. Raise $\varepsilon$. At what resolution would you no longer suspect a hole?
# 3. The saddle lies along the bend. Start from (0,5,0), and then from (2,0,0), which has a
#    similar energy. Which spectrum is steadier?
#
# ## Exercises
#
# **1.** The nearest level need not be the right name. Take the strongest line above the border.
# Diagonalise $H$ at $N = 3$, and find which harmonic state has the largest share in it.

# %% tags=["solution"]
# Solution 1
# The line is mainly (2,0,0). The quartic polynomial is too stiff for a stretched bond, so its exact
# level lies well above the VPT2 one, and nearer to another. Lesson 09 shows which is to blame.
basis = pl.tier_basis(water, (1, 0, 0), 3)
levels, vectors = np.linalg.eigh(pl.hamiltonian(water, basis).toarray())
k = np.where(levels > border, vectors[0] ** 2, 0).argmax()
main = basis.states[(vectors[:, k] ** 2).argmax()]
print(f"The line at {levels[k]:.0f} cm⁻¹ is mainly {views.state_name(main)}.")
print(f"VPT2 puts that state at {pt.energy(main):.0f} cm⁻¹.")

# %% [markdown]
# **2.** Find the bending fundamental, the energy from (0,0,0) up to (0,1,0), in `large`. Compare it
# with the harmonic frequency and with VPT2.

# %% tags=["solution"]
# Solution 2
found = {level.state: energy for energy, level in named_peaks((1, 0, 0), 15)}
bend = found[0, 1, 0] - found[0, 0, 0]
print(f"tiers {bend:.0f}, VPT2 {pt.fundamentals[1]:.0f}, harmonic {water.omega[1]:.0f} cm⁻¹")

# %% [markdown]
# ## Beside the paper
#
# The paper reports a relative error of at most 1% below its border. It does not say of what, so
# here are three measures on each side of ours. The first leaves out the lost lines.

# %%
E = np.linspace(*WINDOW, 6001)
difference = np.abs(small.intensity(E) / large.intensity(E) - 1)
rows = []
for side, sign in (("below", -1), ("above", 1)):
    lines, grid = sign * (at - border) > 0, sign * (E - border) > 0
    measures = (
        np.nanmax(np.abs(moved / at)[lines]),
        np.median(difference[grid]),
        difference[grid].max(),
    )
    rows.append(
        [side, f"{100 * measures[0]:.2f}", f"{100 * measures[1]:.2f}", f"{100 * measures[2]:.0f}"]
    )
views.Table(["N = 3 against 15, in %", "worst line position", "median I(E)", "worst I(E)"], rows)

# %% [markdown]
# Line positions and the typical intensity are well within the paper's figure. The worst intensity
# is not, even below the border: a weak, narrow peak that moves by more than $\varepsilon$ changes
# $I(E)$ at a fixed energy by a large factor.

# %%
assert np.abs(moved[(weights > 1e-3) & (at < border)]).max() < 0.5
assert np.median(difference[border > E]) < 0.01
assert np.median(difference[border > E]) < np.median(difference[border < E])

# %% [markdown]
# Water has a high border, and its spectrum mostly survives. Converged does not mean accurate,
# though: these are the levels of the polynomial, and lesson 09 asks how near they are to those of
# the true surface. Next: [07 · Ketene](07_ketene.ipynb)
