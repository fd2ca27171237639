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
# # 07 · Ketene: a spectrum that does not
#
# **What happens when the border lies just above the ground state?**
#
# Afterwards you will be able to tell physical lines from spurious ones, and to spot a calculation
# that only seems to have converged. About 30 minutes.

# %%
from functools import lru_cache

import numpy as np

import pes_lab as pl
from pes_lab import paper, views
from pes_lab.views import controls

# %% [markdown]
# ## What we ought to see
#
# Ketene, H₂C=C=O, has nine modes. We start from one quantum of $\nu_1$, the symmetric C–H stretch.
# That state is *totally symmetric*: no symmetry operation of the molecule changes its sign. Only
# totally symmetric states can appear in its spectrum. The modes have the symmetry labels $a_1$,
# $b_1$ and $b_2$, and a state is totally symmetric when it has an even number of $b_1$ quanta and
# an even number of $b_2$ quanta.

# %%
ketene = pl.load("ketene")
saddle = pl.lowest_saddle(ketene)
border = saddle.quantum_border
NU = [tuple(row) for row in np.eye(9, dtype=int).tolist()]  # one quantum in each mode
for mode, (omega, label) in enumerate(zip(ketene.omega, ketene.symmetries, strict=True)):
    print(f"{omega:5.0f} cm⁻¹  {label}  {views.mode_name(ketene, mode)}")
print(f"E_zp = {ketene.zero_point_energy:.0f} cm⁻¹, and E_qb = {border:.0f} cm⁻¹.")

labels = np.array(ketene.symmetries)
expected = [
    level
    for level in pl.vpt2(ketene).levels(below=8000)
    if all(np.sum(level.state, where=labels == label) % 2 == 0 for label in ("b1", "b2"))
]
assert expected == pl.vpt2(ketene).levels(below=8000, like=NU[0])
views.Table(
    ["state", "VPT2 / cm⁻¹"], [[views.state_name(x.state), round(x.energy)] for x in expected]
)

# %% [markdown]
# So up to 8000 cm⁻¹ we expect this handful of lines: the ground state, a wide gap, and then pairs
# of bending quanta. The name $2\nu_9$ means two quanta in mode 9. Both wags swing the hydrogen
# atoms out of the plane: the middle carbon atom moves against them in $\nu_5$, and with them in
# $\nu_6$.
#
# ## The paper's Figure 3
#
# The three bases take a few seconds in all.

# %%
WINDOW = (6000, 10500)


@lru_cache(maxsize=32)
def solve(initial, tiers, cap):
    return pl.spectrum(ketene, pl.tier_basis(ketene, initial, tiers, cap), WINDOW, broadening=4.0)


by_tiers = {f"N = {n}": solve(NU[0], n, 2000) for n in (3, 5, 10)}

# %%
views.stacked(by_tiers, border, heading="ketene, from ν₁, with at most 2000 states a tier")

# %% [markdown]
# There are lines in the gap, and even *below* the ground state, where the molecule has no states at
# all. From $N = 3$ to $N = 5$ the weak lines move by many times their width. The tall peak, which
# is $\nu_1$ itself, stays where it is, and so, roughly, does the weak line just under VPT2's ground
# state.
#
# But the two lower panels are nearly the same. Has the calculation converged after all?
#
# ## A false convergence
#
# No. Every tier from $T_2$ on is cut down to the cap, and adding tiers never brings back what was
# cut. The late tiers are coupled to the initial state through so few kept states that they cease to
# matter. To test the basis we must also change the cap.

# %%
by_cap = {f"cap = {cap}": solve(NU[0], 5, cap) for cap in (1000, 2000, 3000)}

# %%
views.stacked(by_cap, border, heading="ketene, from ν₁, with N = 5")

# %% [markdown]
# Now the weak lines are different in every panel, and a larger basis brings more of them. They
# never settle. We can put numbers on this, with water for contrast, by asking how far each line of
# one basis is from the nearest line of the next.

# %%
water = pl.load("water")


def drift(first, second, below):
    """The median distance from a line of one spectrum to the nearest line of another."""
    a, b = (s.energies[s.weights > 2e-5] for s in (first, second))
    return np.median(np.abs(a[a < below, None] - b).min(axis=1))


def solve_water(tiers, cap):
    return pl.spectrum(water, pl.tier_basis(water, (1, 0, 0), tiers, cap), (4000, 12000))


drifts = {
    "ketene, N from 3 to 5": drift(by_tiers["N = 3"], by_tiers["N = 5"], 8000),
    "ketene, N from 5 to 10": drift(by_tiers["N = 5"], by_tiers["N = 10"], 8000),
    "ketene, cap from 1000 to 2000": drift(by_cap["cap = 1000"], by_cap["cap = 2000"], 8000),
    "ketene, cap from 2000 to 3000": drift(by_cap["cap = 2000"], by_cap["cap = 3000"], 8000),
    "water, N from 3 to 5": drift(solve_water(3, 2000), solve_water(5, 2000), 10000),
    "water, cap from 150 to 300": drift(solve_water(5, 150), solve_water(5, 300), 10000),
}
views.Table(["change of basis", "drift / cm⁻¹"], [[k, f"{v:.1f}"] for k, v in drifts.items()])


# %% [markdown]
# Water's lines are indifferent to either change, although its caps are far harsher.
#
# ## Explore
#
# The upper panel is always $N = 3$ with a cap of 2000. *Initial state*, *tiers* and *cap* need a
# new solution, which takes some seconds and is then remembered. The *broadening* $\varepsilon$
# and the *window* only redraw.


# %%
def figure(initial, tiers, cap, broadening, window):
    bases = dict.fromkeys([(3, 2000), (tiers, cap)])
    spectra = {f"N = {n}, cap = {c}": solve(initial, n, c) for n, c in bases}
    heading = f"ketene, from {views.state_name(initial)}"
    return views.stacked(spectra, border, window, broadening, heading)


# %%
states = [NU[0], (0,) * 9, NU[1], NU[3], NU[5], NU[8]]
controls.explore(
    figure,
    initial=controls.choice("initial state", {views.state_name(v): v for v in states}),
    tiers=controls.slider("tiers N", 1, 10, 5, live=False),
    cap=controls.slider("cap", 500, 3000, 2000, step=250, live=False),
    broadening=controls.slider("ε / cm⁻¹", 4, 100, 4),
    window=controls.span("window / cm⁻¹", *WINDOW),
)

# %% [markdown]
# **Try**
#
# 1. Start from the ground state. It is below the border. Is its own line steady?
# 2. Start from $\nu_6$, the wag that leads towards the saddle, and then from the stretch $\nu_2$.
#    Which keeps one clear peak as you change the cap?
# 3. Return to $\nu_1$ and raise $\varepsilon$. What could a low-resolution experiment still be
#    compared with?
#
# ## Exercises
#
# **1.** Count the lines under 8000 cm⁻¹ whose weight is above $10^{-5}$, for each cap. How many
# should there be at most?

# %% tags=["solution"]
# Solution 1
for label, spectrum in by_cap.items():
    print(f"{label}: {np.sum((spectrum.energies < 8000) & (spectrum.weights > 1e-5))} lines")
print(f"VPT2 has {len(expected)} levels there.")

# %% [markdown]
# **2.** Is the hole really to blame, or is a nine-mode molecule just hard? Halve the anharmonicity
# with `ketene.scaled(0.5)`, which raises the saddle fourfold, and measure the drift again.

# %% tags=["solution"]
# Solution 2
# With the border raised above these lines, the same bases agree.
mild = ketene.scaled(0.5)
pair = [pl.spectrum(mild, pl.tier_basis(mild, NU[0], 5, cap), (6000, 8500)) for cap in (1000, 2000)]
print(f"E_qb = {pl.lowest_saddle(mild).quantum_border:.0f} cm⁻¹")
print(f"drift = {drift(*pair, 8000):.1f} cm⁻¹")

# %% [markdown]
# ## Beside the paper

# %%
printed = paper.TABLE_1["ketene"]
print(
    f"E_qb: ours {border:.0f}, the paper's {printed.saddle_energy + printed.transverse_zero_point}"
)
peaks = {label: s.energies[s.weights.argmax()] for label, s in (by_tiers | by_cap).items()}
print("The tall peak:", "; ".join(f"{energy:.0f} ({label})" for label, energy in peaks.items()))

# %% [markdown]
# Like the paper we find many spurious lines, and one steady peak near 10000 cm⁻¹. The saddle is
# mostly out-of-plane wag, which $\nu_1$ does not excite directly, and that is probably why the peak
# is steady: being above the border allows a level to escape, but does not force it to.
#
# Two things differ. Our saddle is lower, so only the ground state lies under our border, where the
# paper has the lowest bends too. And the paper's lines still move between $N = 5$ and $N = 10$, and
# ours hardly do. It does not spell out which states its cap keeps, and another rule would keep
# others. That is the likely cause, but we cannot confirm it. The conclusion is the same, since our
# lines move with the cap instead.

# %%
assert np.ptp(list(peaks.values())) < 10
assert drifts["ketene, N from 3 to 5"] > 4 > drifts["water, N from 3 to 5"]
assert drifts["ketene, cap from 1000 to 2000"] > 4 > drifts["water, cap from 150 to 300"]
largest = by_tiers["N = 10"]
assert largest.energies[largest.weights > 1e-5].min() < expected[0].energy - 100

# %% [markdown]
# That completes the paper. It leaves two questions open:
# [08 · How fast does a level leak?](08_leaking_levels.ipynb) and
# [09 · Can the polynomial be mended?](09_mending_the_polynomial.ipynb)
