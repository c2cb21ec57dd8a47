"""Particles at one time, and what can be measured on them."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

from . import _core, _messages, _picture, _pynbody, _units
from ._analysis import GasPhases, MassSpectrum, Profile, RotationCurve, SchmidtLaw
from ._particles import KINDS, Clouds, Gas, Kind, Particles, Stars
from ._picture import Inclination, Picture, PictureMode
from ._potentials import Potential
from ._step import Step
from ._units import Array, Quantity

View = Literal["face-on", "edge-on"]


class Galaxy:
    """The base class of `Snapshot` and `Simulation`."""

    _run_directory: Path | None = None

    def _get_state(self) -> _core.Snapshot:
        raise NotImplementedError

    @property
    def time(self) -> float:
        """The simulated time in Myr."""
        return self._get_state().time()

    @property
    def stars(self) -> Stars:
        """The stars, as arrays that cannot be changed."""
        return Stars(self._get_state(), "stars")

    @property
    def clouds(self) -> Clouds:
        """The molecular clouds."""
        return Clouds(self._get_state(), "clouds")

    @property
    def gas(self) -> Gas:
        """The diffuse gas."""
        return Gas(self._get_state(), "gas")

    @property
    def dark(self) -> Particles:
        """The particles of dark matter. A static halo has none."""
        return Particles(self._get_state(), "dark")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes or replaces a file, in the format that its name ends in: `.hdf5`, `.gadget` or `.csv`.

        Files are in kpc, km/s and 1e10 Msun. Only HDF5 holds the time, the ages and the clouds as such.
        """
        (state := self._get_state()).write(path)
        if Path(path).suffix.lower() not in (".hdf5", ".h5") and state.count("clouds"):
            _messages.warn(
                f"{path} has the clouds as type 5, which reads back as dark matter; only HDF5 holds everything"
            )
        if Path(path).suffix.lower() not in (".hdf5", ".h5") and dict(state.parameters())["halo.kind"] == "static":
            _messages.warn(f"{path} lacks the static halo; `trifid convert --halo-particles N` writes it as particles")

    def to_pynbody(self) -> Any:  # noqa: ANN401
        """A pynbody snapshot with units, and with the families `star`, `gas`, `dm` and `cloud`."""
        frozen = Snapshot(self._get_state())
        softening, dark_softening = (
            _core.convert(frozen.parameters[f"gravity.{key}"], "kpc") for key in ("softening", "dark_softening")
        )
        return _pynbody.convert(
            {kind: getattr(frozen, kind) for kind in KINDS}, frozen.time, softening, dark_softening or softening
        )

    def profile(self, kind: Kind = "stars", *, radius: Quantity | None = None, rings: int = 20) -> Profile:
        """The disk of one kind in `rings` rings out to `radius`; by default those of the report. The bulge is excluded."""
        return Profile(**self._measure("profile", kind, radius, rings))

    def rotation_curve(self, *, radius: Quantity | None = None, rings: int = 20) -> RotationCurve:
        """How fast the disk turns, in the rings of `profile`."""
        return RotationCurve(**self._measure("rotation", "stars", radius, rings))

    def schmidt_law(self, *, radius: Quantity | None = None, rings: int = 20) -> SchmidtLaw:
        """How star formation depends on the clouds' surface density, in the rings of `profile`."""
        return SchmidtLaw(**self._measure("schmidt_law", "stars", radius, rings))

    def cloud_mass_spectrum(self) -> MassSpectrum:
        """How many clouds there are of each mass."""
        return MassSpectrum(**self._get_state().measure("mass_spectrum", "clouds", None, 1))

    def gas_phases(self) -> GasPhases:
        """How much of the gas is warm or hot, and where it is."""
        return GasPhases(**self._get_state().measure("gas_phases", "gas", None, 1))

    def _measure(self, name: str, kind: str, radius: Quantity | None, rings: int) -> dict[str, Any]:
        edge = None if radius is None else _units.to_positive_number("radius", radius, "kpc")
        return self._get_state().measure(
            name, kind, edge, _units.to_positive_integer("rings", rings, 10_000), self._run_directory
        )

    def surface_density(
        self,
        kind: Kind = "stars",
        view: View = "face-on",
        *,
        width: Quantity | None = None,
        pixels: int = 400,
        smoothing: Quantity | None = None,
    ) -> Array:
        """A square map around the galaxy in Msun/kpc^2, whose first row is the lowest.

        By default `width` holds nearly all particles, and `smoothing` is a fortieth of it. That is the FWHM of the
        Gaussian that spreads each particle; gas is spread by its SPH kernel instead.
        """
        if view not in ("face-on", "edge-on"):
            raise ValueError(f"view is {view!r}, and must be face-on or edge-on")
        state, side = self._get_state(), _units.to_positive_integer("pixels", pixels, 4096)
        size = None if width is None else _units.to_positive_number("width", width, "kpc")
        spread = None if smoothing is None else _units.to_positive_number("smoothing", smoothing, "kpc")
        return state.map(kind, view == "edge-on", side, (size, spread)).reshape(side, side)

    def picture(
        self,
        view: Inclination = "face-on",
        *,
        azimuth: float = 0,
        width: Quantity | None = None,
        pixels: int | tuple[int, int] = 512,
        show: PictureMode | None = None,
        exposure: float = 1,
        dust: bool = True,
    ) -> Picture:
        """The galaxy in starlight and dust, or in false colours, as `trifid picture` draws it.

        Args:
            view: "face-on", "edge-on", or the inclination in degrees.
            azimuth: Carries the camera round the disk's axis, in degrees.
            width: From left to right. By default it holds nearly all particles.
            pixels: Along both sides, or the columns and the rows.
            show: "light", "gas", "temperature", "metals" or "dark-matter". By default the light, if there are stars.
            exposure: Multiplies the light.
            dust: Whether dust dims the light.
        """
        levels, columns, kpc = _picture.make_render_settings(view, azimuth, width, pixels, show, exposure, dust).draw(
            self._get_state()
        )
        return Picture(levels.reshape(-1, columns, 3), kpc)

    def _repr_png_(self) -> bytes:
        return self.picture()._repr_png_()

    def __repr__(self) -> str:
        state = self._get_state()
        counts = ", ".join(f"{kind}: {state.count(kind):,}" for kind in KINDS if state.count(kind))
        return f"<{type(self).__name__} at {state.time():g} Myr; {counts or 'no particles'}>"


class Snapshot(Galaxy):
    """Particles at one time, which never change. `trifid.load` and `Simulation.snapshot` make one."""

    # The potentials and processes of the simulation that made this snapshot.
    _potentials: tuple[tuple[object, Potential], ...] = ()
    _processes: tuple[Callable[[Step], object], ...] = ()

    def __init__(self, state: _core.Snapshot) -> None:
        self._frozen = state

    def _get_state(self) -> _core.Snapshot:
        return self._frozen

    @property
    def parameters(self) -> dict[str, str]:
        """The parameters of the run that made the snapshot, as text with units."""
        return dict(self._frozen.parameters())

    def __getstate__(self) -> dict[str, object]:
        with tempfile.TemporaryDirectory() as directory:
            self.save(path := Path(directory) / "snapshot.hdf5")
            # Like a file, a pickle records that there were potentials and processes, which may not be picklable.
            return {**vars(self), "_frozen": path.read_bytes(), "_potentials": (), "_processes": ()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        with tempfile.TemporaryDirectory() as directory:
            (path := Path(directory) / "snapshot.hdf5").write_bytes(state["_frozen"])
            vars(self).update(state, _frozen=_core.Snapshot.read(path, None, None))
