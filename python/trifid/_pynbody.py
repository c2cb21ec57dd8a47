"""Converts particles to a pynbody snapshot, without a file."""

from collections.abc import Mapping
from typing import Any

from ._particles import Particles

# pynbody's names for our arrays, and their units.
ARRAYS = {
    "position": ("pos", "kpc"),
    "velocity": ("vel", "km s^-1"),
    "mass": ("mass", "Msol"),
    "id": ("iord", None),
    "metallicity": ("metals", "1"),
    "internal_energy": ("u", "km^2 s^-2"),
    "temperature": ("temp", "K"),
    "density": ("rho", "Msol kpc^-3"),
}


def convert(kinds: Mapping[str, Particles], time: float, softening: float, dark_softening: float) -> Any:  # noqa: ANN401
    import pynbody
    from pynbody.array import SimArray

    names = {"gas": "gas", "dark": "dm", "stars": "star", "clouds": "cloud"}
    present = {
        pynbody.family.get_family(names[kind], create=True): particles
        for kind, particles in kinds.items()
        if len(particles)
    }
    order = ",".join(family.name for family in present)
    snapshot = pynbody.new(order=order, **{family.name: len(particles) for family, particles in present.items()})
    snapshot.properties["time"] = time * pynbody.units.Myr
    for family, particles in present.items():
        for name, (pynbody_name, unit) in ARRAYS.items():
            if hasattr(particles, name):
                snapshot[family][pynbody_name] = getattr(particles, name).copy()
                snapshot[family][pynbody_name].units = unit or pynbody.units.no_unit
        if hasattr(particles, "age"):
            snapshot[family]["tform"] = SimArray(time - particles.age, "Myr")
    snapshot["eps"] = SimArray([softening] * len(snapshot), "kpc")
    if len(kinds["dark"]):
        snapshot.dm["eps"] = dark_softening
    return snapshot
