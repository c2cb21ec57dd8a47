"""The particles of one kind, as arrays."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _core, _units
from ._units import Array, Quantity

Kind: TypeAlias = Literal["stars", "clouds", "gas", "dark"]
KINDS: tuple[Kind, ...] = ("gas", "dark", "stars", "clouds")

# What a process or an edit may change, with the unit of each.
EDITABLE = {"mass": "Msun", "position": "kpc", "velocity": "km/s", "internal_energy": "km^2/s^2"}


class Particles:
    """The particles of one kind at one time. The arrays are copies, with a row for each particle.

    Besides the arrays that are documented here, there is one for each other field that a snapshot stores, in kpc,
    km/s, Msun and Myr; `repr` lists them. A simulation reorders its particles, so follow one by its ID.
    """

    id: NDArray[np.uint64]
    """Unique among all particles of a run, and kept for life."""
    mass: Array
    """In Msun."""
    position: Array
    """In kpc, with three columns."""
    velocity: Array
    """In km/s, with three columns."""
    metallicity: Array
    """The mass fraction of all metals. The Sun has 0.02, which is 1 in the parameter `stars.metallicity`."""

    def __init__(self, snapshot: _core.Snapshot, kind: Kind, *, is_editable: bool = False) -> None:
        self._snapshot: _core.Snapshot
        self._kind: Kind
        self._is_editable: bool
        self._names: list[str]
        vars(self).update(_snapshot=snapshot, _kind=kind, _is_editable=is_editable)
        vars(self).update(_names=snapshot.list_array_names(kind))

    def __getattr__(self, name: str) -> NDArray[Any]:
        """Copies an array from the snapshot at its first use."""
        if name not in vars(self).get("_names", ()):
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}", name=name, obj=self)
        values = vars(self)[name] = self._snapshot.make_array(self._kind, name)
        if not (self._is_editable and name in EDITABLE):
            values.flags.writeable = False
        return values

    def __setattr__(self, name: str, value: Quantity) -> None:
        values = getattr(self, name, None)
        if not isinstance(values, np.ndarray) or not values.flags.writeable:
            editable = ", ".join(EDITABLE)
            raise AttributeError(f"{name} cannot be set here; a process or Simulation.edit() can change {editable}")
        values[...] = _units.to_array(name, value, EDITABLE[name])

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._names})

    def __getstate__(self) -> dict[str, object]:
        return {"_names": self._names, **{name: getattr(self, name) for name in self._names}}

    def __len__(self) -> int:
        return len(self.id)

    def __repr__(self) -> str:
        return f"<{len(self):,} particles, with {', '.join(self._names)}>"


class Gas(Particles):
    """Diffuse gas."""

    internal_energy: Array
    """The thermal energy per unit mass, in (km/s)^2."""
    temperature: Array
    """In K."""
    density: Array
    """In Msun/kpc^3. It is NaN for another code's gas that has not been in a simulation."""
    support_radius: Array
    """The support radius of the SPH kernel, in kpc."""


class Clouds(Particles):
    """Molecular clouds. A particle's mass is that of all the clouds that it stands for."""

    radius: Array
    """The radius of one real cloud, in kpc."""
    multiplicity: Array
    """How many real clouds the particle stands for."""


class Stars(Particles):
    """Populations of stars, each of one age."""

    age: Array
    """In Myr."""
    is_bulge: NDArray[np.bool_]
    """Whether the particle belongs to the initial bulge."""
    is_new: NDArray[np.bool_]
    """Whether the particle has formed in the run."""


# Gadget's number for each kind that can be added, and its optional arrays with their units and defaults.
_ADDED: dict[str, tuple[int, dict[str, tuple[str, float]]]] = {
    "gas": (0, {"temperature": ("K", 1e4), "metallicity": ("", 0)}),
    "dark": (1, {}),
    "stars": (2, {"age": ("Myr", 0), "metallicity": ("", 0)}),
    "bulge": (3, {"age": ("Myr", 0), "metallicity": ("", 0)}),
    "clouds": (5, {"metallicity": ("", 0)}),
}


def make_table(kind: str, arrays: Mapping[str, Quantity]) -> Array:
    """New particles as the table that the extension module takes."""
    if kind not in _ADDED:
        raise ValueError(f"{kind!r} is no kind of particle; there are {', '.join(_ADDED)}")
    part_type, optional = _ADDED[kind]
    allowed = ["position", "mass", "velocity", *optional]
    if not isinstance(arrays, Mapping) or not {"position", "mass"} <= set(arrays) <= set(allowed):
        given = f"has {', '.join(map(str, arrays))}" if isinstance(arrays, Mapping) else "is no dict"
        raise ValueError(f"{kind} needs position and mass, and may have {', '.join(allowed[2:])}, but {given}")
    position = _units.to_vectors("position", arrays["position"], "kpc")
    count = len(position)
    velocity = _units.to_vectors("velocity", arrays.get("velocity", (0, 0, 0)), "km/s")
    if len(velocity) not in (1, count):
        raise ValueError(f"velocity must have the shape ({count}, 3) of position, but has {velocity.shape}")

    def make_column(name: str) -> Array:
        unit, default = optional.get(name, ("", 0))
        values = _units.to_per_particle_array(name, arrays.get(name, default), unit, count)
        # To the extension module, as in a file, an age or a metallicity of exactly zero means that none is given.
        return np.maximum(values, 1e-30) if name in arrays and default == 0 else values

    if (make_column("metallicity") > 0.2).any():
        raise ValueError("metallicity is a mass fraction, which is 0.02 for the Sun, and must be at most 0.2")
    mass = _units.to_per_particle_array("mass", arrays["mass"], "Msun", count)
    if kind in ("gas", "clouds") and not mass.all():
        raise ValueError(f"{kind} must have a mass above zero; only stars and dark matter can be test particles")
    motion = [position, np.broadcast_to(velocity, position.shape)]
    return np.column_stack(
        [np.full(count, part_type), mass, *motion, *map(make_column, ("temperature", "age", "metallicity"))]
    )
