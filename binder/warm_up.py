"""Call every compiled kernel once, so that numba's cache is full before the first lesson."""

import pes_lab as pl

water = pl.load("water")
q = pl.lowest_saddle(water).q
water.potential(q), water.gradient(q), water.hessian(q)
pl.unbounded_direction(water)
basis = pl.tier_basis(water, (1, 0, 0), 3)
for method in ("lanczos", "block-lanczos", "shift-invert"):
    pl.spectrum(water, basis, (4000, 9000), method=method).intensity(8000)
pl.vpt2(pl.ForceField([2000, 1000], {(0, 1, 1): 50})).energy((1, 0))
