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
# # 05 · Tiers and the Green function
#
# **How do we get a spectrum from a force field, without assuming that anharmonicity is small?**
#
# Afterwards you will be able to build the paper's basis, write its recursion in a few lines, and
# say when Lanczos's method is the better tool. About 45 minutes.

# %%
from itertools import pairwise

import numpy as np

import pes_lab as pl
from pes_lab import paper, views
from pes_lab.views import controls

# %% [markdown]
# ## A basis that grows from one state
#
# Write $|\mathbf v\rangle = |v_1, v_2, \dots\rangle$ for the harmonic state with $v_a$ quanta in
# mode $a$. The operator $q_a$ raises or lowers $v_a$ by one, so each cubic or quartic term connects
# a state to only a few others.
#
# Choose an *initial state* $|\mathbf v_0\rangle$, and call it tier $T_0$. All the states that the
# Hamiltonian $H$ connects to it form tier $T_1$. All the *new* states connected to those form
# $T_2$, and so on up to $T_N$. The later its tier, the less a state should matter.

# %%
water = pl.load("water")


def neighbours(state):
    """The states that one term of the force field can reach."""
    reached = set()
    for term in water.phi:
        front = {state}
        for mode in term:
            steps = [(*v[:mode], v[mode] + s, *v[mode + 1 :]) for v in front for s in (1, -1)]
            front = {v for v in steps if v[mode] >= 0}
        reached |= front
    return reached


tiers = [{(1, 0, 0)}]
for _ in range(3):
    tiers.append(set().union(*map(neighbours, tiers[-1])).difference(*tiers))

basis = pl.tier_basis(water, initial=(1, 0, 0), tiers=3)
print("states in each tier:", basis.sizes)
assert basis.sizes == tuple(map(len, tiers))
assert set(map(tuple, basis.states)) == set().union(*tiers)

# %%
H = pl.hamiltonian(water, basis)
views.tier_structure(basis, H)

# %% [markdown]
# By construction a tier couples only to itself and to the tiers next to it, so the blocks of $H$
# away from the diagonal band are empty: $H$ is *block-tridiagonal*.
#
# Tiers grow fast, so we *cap* their size. A tier that is too large keeps the states that
# perturbation theory expects to matter most, those strongly coupled and near the initial energy.
# A state that is cut never comes back in a later tier, for it would couple two tiers back.
#
# ## Explore
#
# *Initial state* is $T_0$, *tiers* is $N$, and *cap* is the most states that a tier may hold.

# %%
STARTS = {
    "water (1,0,0)": (water, (1, 0, 0)),
    "water (0,0,0)": (water, (0, 0, 0)),
    "water (0,0,1)": (water, (0, 0, 1)),
    "water (2,2,2)": (water, (2, 2, 2)),
    "water (1,0,0) and (0,2,0)": (water, [(1, 0, 0), (0, 2, 0)]),
    "ketene ν₁": (pl.load("ketene"), (1, 0, 0, 0, 0, 0, 0, 0, 0)),
}


def structure(start, tiers, cap):
    ff, initial = STARTS[start]
    basis = pl.tier_basis(ff, initial, tiers, max_tier_size=cap)
    return views.tier_structure(basis, pl.hamiltonian(ff, basis))


# %%
controls.explore(
    structure,
    start=controls.choice("initial state", list(STARTS)),
    tiers=controls.slider("tiers N", 1, 15, 12, live=False),
    cap=controls.slider("cap", 50, 2000, 2000, step=50, live=False),
)

# %% [markdown]
# **Try**
#
# 1. At which tier does water reach the cap of 2000? And ketene?
# 2. Lower the cap. Does the matrix stay block-tridiagonal?
# 3. Why does (2,2,2) have a larger first tier than (0,0,0)?
#
# ## The spectrum as a Green function
#
# If $H$ has the eigenstates $|E_n\rangle$, the initial state is shared among them with the
# *weights* $w_n = |\langle E_n|\mathbf v_0\rangle|^2$. Give each *line* a half-width $\varepsilon$,
# the *broadening*, and we have the spectrum
#
# $$I(E) = \frac{\varepsilon}{\pi} \sum_n \frac{w_n}{(E - E_n)^2 + \varepsilon^2}
#        = -\frac1\pi \operatorname{Im} G(E + i\varepsilon), \qquad
#   G(z) = \langle \mathbf v_0|(z - H)^{-1}|\mathbf v_0\rangle .$$
#
# This is not an absorption spectrum: it shows how one harmonic state is shared among the true
# levels. $E$ counts from the bottom of the well, so the ground state is a line too. The *Green
# function* $G$ is one corner of an inverse matrix, and that corner can be had without the rest.
# Call the blocks $H_{jk}$. Start from the last tier, and fold each tier into the one before it:
#
# $$G^{(N)} = (z - H_{NN})^{-1}, \qquad
#   G^{(k)} = \bigl(z - H_{kk} - H_{k,k+1}\, G^{(k+1)} H_{k+1,k}\bigr)^{-1}, \qquad G = G^{(0)} .$$

# %%
dense = H.toarray()
blocks = [slice(a, b) for a, b in pairwise(np.cumsum([0, *basis.sizes]))]


def recursion(z):
    g, later = np.zeros((0, 0)), slice(0)  # nothing lies beyond the last tier
    for tier in reversed(blocks):
        folded = dense[tier, later] @ g @ dense[later, tier]
        g, later = np.linalg.inv(z * np.eye(len(folded)) - dense[tier, tier] - folded), tier
    return g[0, 0]


def green(energies, weights, z):
    return (weights / (z[:, None] - energies)).sum(axis=1)


levels, vectors = np.linalg.eigh(dense)
z = np.linspace(4000, 16000, 25) + 4j
by_recursion = np.array([recursion(point) for point in z])
assert np.allclose(by_recursion, green(levels, vectors[0] ** 2, z), rtol=1e-9, atol=0)
assert np.allclose(by_recursion, pl.green_function(water, basis, z), rtol=1e-9, atol=0)


# %% [markdown]
# The recursion is no approximation: it equals diagonalisation in the same basis. But it inverts
# every tier afresh at every energy.
#
# ## Against Lanczos
#
# *Lanczos's method* builds its own basis, one vector a step: apply $H$ to the latest vector, and
# remove what the two latest already contain. In that basis $H$ is tridiagonal, and one chain serves
# all energies. The paper prefers the recursion because it is equally accurate everywhere, whereas
# Lanczos converges first at the ends of the spectrum.


# %%
def lanczos(steps):
    """The lines and weights after this many steps from the initial state."""
    vector, before, beta = np.eye(len(basis))[0], 0, 0
    chain = np.zeros((steps + 1, steps + 1))
    for k in range(steps):
        new = H @ vector - beta * before
        chain[k, k] = vector @ new
        new -= chain[k, k] * vector
        chain[k + 1, k] = beta = np.linalg.norm(new)
        vector, before = new / beta, vector
    energies, mixtures = np.linalg.eigh(chain[:-1, :-1])
    return energies, mixtures[0] ** 2


E = np.linspace(4000, 40000, 18001)
exact = -green(levels, vectors[0] ** 2, E + 4j).imag / np.pi
errors = {}
for steps in (60, 150, 300):
    error = np.abs(-green(*lanczos(steps), E + 4j).imag / np.pi / exact - 1)
    errors[steps] = error[1:].reshape(36, -1).max(axis=1).clip(1e-9)
middles = E[1:].reshape(36, -1).mean(axis=1)

# %%
roles = {60: "neutral", 150: "smaller", 300: "polynomial"}
views.chart(
    [views.Series(f"{n} steps", middles, errors[n], role, "o-") for n, role in roles.items()],
    xlabel="energy / cm⁻¹",
    ylabel="worst relative error in I(E) nearby",
    alt="Lanczos converges at low energy first; more steps push its errors upwards.",
    log=True,
    heading="errors below 10⁻⁹ are drawn at 10⁻⁹",
)

# %% [markdown]
# The paper is right: the lowest levels converge first, and a short chain is wrong by a large factor
# further up. But the converged region spreads with each cheap step, so Lanczos wins whenever we
# want a whole window, provided that we know when to stop.
#
# `pl.spectrum` knows. It bounds its own error, and runs until $I(E)$ is right to one part in a
# thousand at every energy in the window. When it pays, it combines the two ideas. The levels near
# the window's centre $E_0$ give the largest eigenvalues of $(E_0 - H)^{-1}$, so Lanczos finds them
# first if it is applied to that inverse, and one run of the recursion supplies the inverse. This is
# called *shift-invert*. For the paper's largest bases it does something else, and starts from eight
# vectors at once. Such a *block* can tell close levels apart much sooner.

# %%
inside = E <= 16000
plain, combined, block = (
    pl.spectrum(water, basis, window=(4000, 16000), broadening=4.0, method=method)
    for method in ("lanczos", "shift-invert", "block-lanczos")
)
for fast in (plain, combined, block):
    assert np.allclose(fast.intensity(E[inside]), exact[inside], rtol=1e-3, atol=0)
assert max(combined.steps, block.steps) < plain.steps / 2

# %% [markdown]
# ## Exercises
#
# **1.** Show from the definition that the weights add up to 1, and that their mean energy is
# $\langle \mathbf v_0|H|\mathbf v_0\rangle$. Check both. How much weight has the strongest line?

# %% tags=["solution"]
# Solution 1
# The eigenstates are complete, so Σ w = ⟨v₀|v₀⟩ and Σ w E = ⟨v₀|H|v₀⟩.
weights = vectors[0] ** 2
assert np.isclose(weights.sum(), 1)
assert np.isclose(weights @ levels, dense[0, 0])
print(f"{weights.max():.3f}, at {levels[weights.argmax()]:.1f} cm⁻¹")

# %% [markdown]
# **2.** For a bounded potential the lowest eigenvalue settles on the ground state as the basis
# grows. Follow it for water, from 2 to 7 tiers. What happens, and why?

# %% tags=["solution"]
# Solution 2
# Once the basis reaches over the saddle, its lowest states live in the hole. The ground state is
# still there, but has to be recognised by its weight.
for n in range(2, 8):
    larger = pl.hamiltonian(water, pl.tier_basis(water, (1, 0, 0), n)).toarray()
    print(f"N = {n}: lowest eigenvalue {np.linalg.eigvalsh(larger)[0]:.0f} cm⁻¹")

# %% [markdown]
# ## Beside the paper
#
# The paper prints its basis sizes but not its cap. A cap of 2000 gives every one of them.

# %%
rows = []
for name, sizes in paper.BASIS_SIZES.items():
    ff = pl.load(name)
    initial = [1] + [0] * (len(ff.omega) - 1)
    rows += [[name, n, len(pl.tier_basis(ff, initial, n)), size] for n, size in sizes.items()]
views.Table(["molecule", "N", "our states", "the paper's"], rows)

# %%
assert all(ours == theirs for *_, ours, theirs in rows)
assert errors[150][0] < 1e-3 < errors[150][-1]

# %% [markdown]
# Next: [06 · Water](06_water.ipynb)
