"""The gravity of point masses, in one call."""

from __future__ import annotations

from typing import Literal

from . import _core, _units
from ._units import Array, Quantity


def gravity(
    positions: Quantity,
    masses: Quantity,
    softening: Quantity = 0.0,
    *,
    at: Quantity | None = None,
    theta: float | None = None,
    solver: Literal["dehnen", "barnes-hut", "direct"] | None = None,
    threads: int | None = None,
) -> tuple[Array, Array]:
    """The accelerations, of the shape (N, 3), and the potentials of point masses, with G = 1 and in any units.

    Args:
        positions: An array of the shape (N, 3).
        masses: One for each particle, or one for all. They may be zero.
        softening: The Plummer softening length. Without it, coincident particles do not attract each other.
        at: Other points at which to compute the gravity, instead of at the particles.
        theta: The opening angle of the tree, 0.6 by default. Smaller is slower and more exact.
        solver: By default `dehnen`, which is the fastest. With `at` it is `barnes-hut`, which stays accurate at points that
            lie far apart. `direct` sums over all pairs, as does any solver for `at` with at most 1,000 particles or
            100 points.
        threads: By default, one for each CPU. The result does not depend on it.

    Values that carry units are converted to kpc and Msun; then multiply the results by `trifid.G` for (km/s)^2 / kpc
    and (km/s)^2.
    """
    sources = _units.to_vectors("positions", positions, "kpc")
    return _core.gravity(
        sources,
        _units.to_per_particle_array("masses", masses, "Msun", len(sources)),
        None if at is None else _units.to_vectors("at", at, "kpc"),
        _units.to_number("softening", softening, "kpc"),
        None if theta is None else _units.to_number("theta", theta, ""),
        solver or ("dehnen" if at is None else "barnes-hut"),
        _units.check_thread_count(threads),
    )
