"""The results of the report's measurements. Each is made in the galaxy's rest frame, about its own axis."""

from __future__ import annotations

from dataclasses import dataclass

from ._units import Array


@dataclass(frozen=True)
class Profile:
    """A disk ring by ring. Rings with fewer than ten particles are left out."""

    radius: Array
    """The radius of each ring, in kpc."""
    surface_density: Array
    """In Msun/kpc^2, or in particles per kpc^2 if they are all massless."""
    height: Array
    """The distance from the midplane within which 95% of the mass lies, in kpc."""
    dispersion: Array
    """The radial, azimuthal and vertical velocity dispersions as three columns, in km/s."""


@dataclass(frozen=True)
class RotationCurve:
    """The mean speed of rotation of each kind in km/s. It is NaN in a ring that has none of that kind."""

    radius: Array
    """The radius of each ring, in kpc."""
    stars: Array
    clouds: Array
    gas: Array


@dataclass(frozen=True)
class SchmidtLaw:
    """Star formation against the surface density of the clouds, ring by ring."""

    cloud_density: Array
    """In Msun/kpc^2."""
    formation_density: Array
    """The mean rate of the last 100 Myr, in Msun/Myr/kpc^2."""
    index: float
    """The exponent of a power law above 10 Msun/pc^2; NaN unless three rings there have formed stars.

    For a `RunFolder` it is the report's index, which fits the rings of all snapshots from 500 Myr on.
    """
    index_error: float


@dataclass(frozen=True)
class MassSpectrum:
    """The number of real clouds against their mass."""

    mass: Array
    """In Msun."""
    number_per_mass: Array
    """dN/dM, per Msun."""
    index: float
    """The exponent of a power law from 1e5 to 1e7 Msun; NaN unless three bins there hold clouds."""
    index_error: float


@dataclass(frozen=True)
class GasPhases:
    """The state of the diffuse gas. The disk reaches 1 kpc from the plane. A value that does not apply is NaN."""

    warm_fraction: float
    """The fraction of the mass that is below 2e4 K."""
    disk_fraction: float
    """The fraction of the mass that is in the disk, within 20 kpc of the axis."""
    disk_radius: float
    """The radius that holds 90% of the disk's warm gas, in kpc."""
    hot_filling_factor: float
    """The fraction of the disk's volume that is above 2e4 K."""
    halo_temperature: float
    """The median temperature by mass of the gas outside the disk and within 25 kpc, in K."""
