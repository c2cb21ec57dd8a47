"""Measures the time and the memory that `trifid info` takes to read a million and ten million particles.

Usage: reading.py PATH_TO_TRIFID
"""

import os
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import h5py
import numpy as np

PARTICLE_COUNTS = (1_000_000, 10_000_000)
REPEATS = 5
DARK_MATTER_TYPE = 1


def write_hdf5(path: Path, count: int, compression: str | None) -> None:
    random = np.random.default_rng(1)
    with h5py.File(path, "w") as file:
        file.create_group("Header").attrs["NumPart_ThisFile"] = [0, count, 0, 0, 0, 0]
        group = file.create_group(f"PartType{DARK_MATTER_TYPE}")
        columns = {
            "Coordinates": random.normal(size=(count, 3)),
            "Velocities": random.normal(size=(count, 3)),
            "Masses": random.uniform(size=count),
            "ParticleIDs": np.arange(count),
        }
        for name, values in columns.items():
            group.create_dataset(name, data=values, compression=compression)


def write_tipsy(path: Path, count: int) -> None:
    records = np.random.default_rng(1).uniform(size=(count, 9)).astype(">f4")
    path.write_bytes(struct.pack(">d6i", 0, count, 3, 0, count, 0, 0) + records.tobytes())


def write_all(trifid: str, directory: Path, count: int) -> dict[str, Path]:
    def write_converted(path: Path) -> None:
        command = [trifid, "convert", str(directory / "plain"), str(path), "--units", "kpc,Msun,km/s"]
        subprocess.run(command, check=True, capture_output=True)

    writers: dict[str, tuple[str, Callable[[Path], None]]] = {
        "HDF5": ("plain", lambda path: write_hdf5(path, count, None)),
        "HDF5 with gzip": ("gzip", lambda path: write_hdf5(path, count, "gzip")),
        "Trifid snapshot": ("own.hdf5", write_converted),
        "Gadget binary": ("binary.gadget", write_converted),
        "Tipsy": ("tipsy", lambda path: write_tipsy(path, count)),
        "Text table": ("table.csv", write_converted),
    }
    for name, write in writers.values():
        write(directory / name)
    return {title: directory / name for title, (name, _) in writers.items()}


def measure_info(trifid: str, path: Path) -> tuple[float, int]:
    """Returns the wall time of `trifid info` in seconds, and the peak memory in bytes as Linux counts it."""
    start = time.perf_counter()
    process = subprocess.Popen([trifid, "info", path], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise SystemExit(f"`trifid info {path}` failed with wait status {status}")
    return time.perf_counter() - start, 1024 * usage.ru_maxrss


def main(trifid: str) -> None:
    # A child process inherits its parent's peak memory, so another process writes the files.
    with tempfile.TemporaryDirectory() as small, tempfile.TemporaryDirectory() as large, ProcessPoolExecutor(1) as pool:
        files = list(pool.map(write_all, [trifid] * 2, [Path(small), Path(large)], PARTICLE_COUNTS))
        os.sync()
        print("| format | 1e6 particles (s) | 1e7 particles (s) | ratio | bytes for a particle |")
        for title in files[0]:
            rounds = [[measure_info(trifid, paths[title]) for paths in files] for _ in range(REPEATS)]
            (small_seconds, _), (large_seconds, memory) = (min(results) for results in zip(*rounds, strict=True))
            ratio, bytes_per_particle = large_seconds / small_seconds, memory / PARTICLE_COUNTS[1]
            print(f"| {title} | {small_seconds:.2f} | {large_seconds:.2f} | {ratio:.1f} | {bytes_per_particle:.0f} |")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
