"""Reads snapshots, other codes' files and run directories."""

from __future__ import annotations

import errno
import os
from collections.abc import Iterator
from pathlib import Path

from . import _core, _picture
from ._picture import Inclination, PictureMode
from ._snapshot import Snapshot
from ._units import Array, Quantity


class RunFolder(Snapshot):
    """The output of `trifid run`. Its particles are those of the last snapshot."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        paths, history = _core.read_run_directory(path)
        if not paths:
            raise ValueError(f"{path} holds no snapshot")
        super().__init__(_core.Snapshot.read(paths[-1], None, None))
        self._run_directory: Path = Path(path).absolute()
        self.snapshot_paths: list[Path] = paths
        """The paths of the snapshots, in the order of time."""
        self.history: dict[str, Array] = history
        """The columns of `history.csv`, whose names state their units."""

    def snapshots(self) -> Iterator[Snapshot]:
        """All snapshots in the order of time. Each file is read when the iterator reaches it."""
        return (load(path) for path in self.snapshot_paths)

    def film(
        self,
        path: str | os.PathLike[str],
        view: Inclination = "face-on",
        *,
        azimuth: float = 0,
        width: Quantity | None = None,
        pixels: int | tuple[int, int] = 720,
        show: PictureMode | None = None,
        exposure: float = 1,
        dust: bool = True,
        fps: float | None = None,
    ) -> None:
        """Writes a film with a frame for each snapshot, as `trifid film` does. The name ends in `.mp4` or `.gif`.

        `fps` is the number of frames per second. The other arguments are those of `picture`.
        """
        _picture.make_render_settings(view, azimuth, width, pixels, show, exposure, dust).film(
            self._run_directory, path, fps
        )


def check_exists(path: str | os.PathLike[str]) -> None:
    # A set of files may be named by what their names share.
    if not any(os.path.exists(os.fspath(path) + ending) for ending in ("", ".hdf5", ".0", ".0.hdf5")):
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), os.fspath(path))


def load(path: str | os.PathLike[str], *, units: str | None = None, columns: str | None = None) -> Snapshot:
    """Reads a snapshot or a Gadget, SWIFT, Arepo, tipsy or text file. A directory gives a `RunFolder`.

    Args:
        path: The file or the directory.
        units: The units of a file that states none, as in "kpc,1e10 Msun,km/s".
        columns: The columns of a table without a header, as in "m,x,y,z,vx,vy,vz".
    """
    check_exists(path)
    return RunFolder(path) if os.path.isdir(path) else Snapshot(_core.Snapshot.read(path, units, columns))
