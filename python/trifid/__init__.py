"""Trifid simulates galaxies of stars, molecular clouds and diffuse gas, after Harfst, Theis & Hensler 2006.

    import trifid

    galaxy = trifid.Simulation("milky-way-small", seed=7)
    galaxy.run(until="300 Myr")
    galaxy.picture().save("galaxy.png")

Plain numbers are in kpc, km/s, Msun and Myr. Strings with units and astropy's quantities may stand for any of them.
"""

from . import _core
from ._analysis import GasPhases, MassSpectrum, Profile, RotationCurve, SchmidtLaw
from ._core import SimulationError
from ._gravity import gravity
from ._loading import RunFolder, load
from ._messages import TrifidWarning
from ._particles import Clouds, Gas, Particles, Stars
from ._picture import Picture
from ._simulation import Simulation
from ._snapshot import Snapshot
from ._step import Step

__version__: str = _core.VERSION

G: float = _core.G
"""Newton's constant in kpc (km/s)^2 / Msun."""


def scenarios() -> dict[str, str]:
    """The names from which a `Simulation` can start, each with its description."""
    return dict(_core.scenarios())


__all__ = [
    "Clouds",
    "G",
    "Gas",
    "GasPhases",
    "MassSpectrum",
    "Particles",
    "Picture",
    "Profile",
    "RotationCurve",
    "RunFolder",
    "SchmidtLaw",
    "Simulation",
    "SimulationError",
    "Snapshot",
    "Stars",
    "Step",
    "TrifidWarning",
    "gravity",
    "load",
    "scenarios",
]
