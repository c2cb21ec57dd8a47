"""What a process written in Python sees, and may change."""

from functools import cached_property
from typing import TypeAlias

import numpy as np

from . import _core, _units
from ._particles import EDITABLE, KINDS, Clouds, Gas, Particles, Stars
from ._units import Array

Edit: TypeAlias = tuple[str, Array, Array, Array, Array | None]


class Step:
    """The particles at the start of a system step.

    Their `mass`, `position` and `velocity`, and the gas's `internal_energy`, may be changed in place or by assignment.
    Gas and clouds whose mass is set to zero are removed.
    """

    def __init__(self, state: _core.Snapshot, dt: float) -> None:
        self._state = state
        self.time: float = state.time()
        """The time at the start of the step, in Myr."""
        self.dt: float = dt
        """The length of the step in Myr."""

    @cached_property
    def gas(self) -> Gas:
        """The diffuse gas."""
        return Gas(self._state, "gas", is_editable=True)

    @cached_property
    def clouds(self) -> Clouds:
        """The molecular clouds."""
        return Clouds(self._state, "clouds", is_editable=True)

    @cached_property
    def stars(self) -> Stars:
        """The stars."""
        return Stars(self._state, "stars", is_editable=True)

    @cached_property
    def dark(self) -> Particles:
        """The dark matter."""
        return Particles(self._state, "dark", is_editable=True)


def collect_edits(step: Step) -> list[Edit]:
    """The arrays of the kinds that have changed."""
    edits: list[Edit] = []
    for kind in KINDS:
        if kind not in vars(step):
            continue
        particles: Particles = vars(step)[kind]
        # Only an array that has been read can have changed.
        read = {name: values for name, values in vars(particles).items() if name in EDITABLE}
        if not all(np.array_equal(values, step._state.make_array(kind, name)) for name, values in read.items()):
            names = [name for name in EDITABLE if hasattr(particles, name)]
            checked = {name: _units.to_array(f"{kind}.{name}", getattr(particles, name), "") for name in names}
            edits.append(
                (kind, checked["mass"], checked["position"], checked["velocity"], checked.get("internal_energy"))
            )
    return edits
