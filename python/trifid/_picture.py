"""A picture of a galaxy, and the settings that pictures and films share."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from . import _core, _units
from ._units import Quantity

PictureMode = Literal["light", "gas", "temperature", "metals", "dark-matter"]
Inclination = Literal["face-on", "edge-on"] | float

_DEGREES = {"face-on": 0.0, "edge-on": 90.0}
_MAX_PIXELS = 8192


@dataclass(frozen=True, repr=False)
class Picture:
    """A grid of colours, which a notebook displays."""

    pixels: NDArray[np.uint8]
    """Rows from the top, with red, green and blue for each column, as Matplotlib's `imshow` takes them."""
    width: float
    """In kpc."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes or replaces a PNG file, whose name must end in `.png`."""
        _core.write_png(path, self.pixels, self.width)

    def _repr_png_(self) -> bytes:
        return _core.encode_png(self.pixels)

    def __repr__(self) -> str:
        return f"<picture, {self.width:.3g} kpc wide>"


def make_render_settings(
    view: Inclination,
    azimuth: float,
    width: Quantity | None,
    pixels: int | tuple[int, int],
    show: PictureMode | None,
    exposure: float,
    dust: bool,
) -> _core.RenderSettings:
    """Checks the settings, and converts their units."""
    if isinstance(view, str) and view not in _DEGREES:
        raise ValueError(f"view is {view!r}, and must be face-on, edge-on or a number of degrees")
    inclination = _DEGREES[view] if isinstance(view, str) else _units.to_number("view", view, "deg")
    angles = (inclination, _units.to_number("azimuth", azimuth, "deg"))
    columns, rows = pixels if isinstance(pixels, tuple | list) else (pixels, pixels)
    size = (
        _units.to_positive_integer("pixels", columns, _MAX_PIXELS),
        _units.to_positive_integer("pixels", rows, _MAX_PIXELS),
    )
    kpc = None if width is None else _units.to_positive_number("width", width, "kpc")
    return _core.RenderSettings(angles, size, kpc, show, float(exposure), bool(dust))
