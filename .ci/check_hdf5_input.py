"""Writes one galaxy with h5py in every way that HDF5 can store it, and checks that Trifid reads what h5py reads.

Usage: check_hdf5_input.py PATH_TO_TRIFID [OUTPUT_DIRECTORY]
"""

import itertools
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
from h5py import h5d, h5p, h5s, h5t, h5z
from numpy.typing import NDArray

Array = NDArray[Any]
Shape = tuple[int, ...]

# With chunks of one row, more than 1,024 particles make the indices of HDF5 grow pages and further levels.
COUNTS = (1100, 30, 0, 0, 20, 0)
UNLIMITED = h5s.UNLIMITED
VERSIONS = ("earliest", "v110", "latest")


def make_galaxy() -> dict[str, Array]:
    random = np.random.default_rng(1)
    datasets: dict[str, Array] = {}
    first_ids = np.cumsum((1, *COUNTS))
    for part_type, count in enumerate(COUNTS):
        if count > 0:
            group = f"PartType{part_type}"
            datasets[f"{group}/Coordinates"] = random.normal(0, 3, (count, 3))
            datasets[f"{group}/Velocities"] = random.normal(0, 100, (count, 3))
            datasets[f"{group}/Masses"] = random.uniform(0.5, 2, count)
            datasets[f"{group}/ParticleIDs"] = (first_ids[part_type] + np.arange(count)).astype(np.uint64)
    datasets["PartType0/InternalEnergy"] = random.uniform(100, 200, COUNTS[0])
    return datasets


GALAXY = make_galaxy()


def make_narrow_float(base: h5t.TypeFloatID, exponent_bits: int, mantissa_bits: int) -> h5t.TypeFloatID:
    """Returns a float type with less precision than its size allows, as SWIFT's lossy filters use."""
    narrow = base.copy()
    narrow.set_fields(exponent_bits + mantissa_bits, mantissa_bits, exponent_bits, 0, mantissa_bits)
    narrow.set_precision(1 + exponent_bits + mantissa_bits)
    narrow.set_size(base.get_size())
    narrow.set_ebias(2 ** (exponent_bits - 1) - 1)
    return narrow


def make_narrow_integer(bits: int) -> h5t.TypeIntegerID:
    narrow = h5t.STD_U64LE.copy()
    narrow.set_precision(bits)
    return narrow


# The types of the real numbers and of the IDs.
TYPES = {
    "float16": (h5t.py_create(np.dtype("<f2")), h5t.STD_U16LE),
    "float32": (h5t.IEEE_F32LE, h5t.STD_I32LE),
    "float64": (h5t.IEEE_F64LE, h5t.STD_U64LE),
    "float32-big-endian": (h5t.IEEE_F32BE, h5t.STD_U32BE),
    "float64-big-endian": (h5t.IEEE_F64BE, h5t.STD_I64BE),
    "long-double": (h5t.NATIVE_LDOUBLE, h5t.STD_I64LE),
    "bfloat16": (make_narrow_float(h5t.IEEE_F32LE, 8, 7), make_narrow_integer(36)),
    "mantissa-13": (make_narrow_float(h5t.IEEE_F64LE, 11, 13), make_narrow_integer(40)),
}


class Chunks(NamedTuple):
    """A chunk layout. In newer files, each layout has its own kind of chunk index."""

    get_chunk_shape: Callable[[Shape], Shape]
    get_max_shape: Callable[[Shape], Shape] = lambda shape: shape
    is_allocated_early: bool = False


CHUNKS = {
    "single": Chunks(lambda shape: shape),
    "implicit": Chunks(lambda shape: (16, *shape[1:]), is_allocated_early=True),
    "fixed-array": Chunks(lambda shape: (16, *shape[1:])),
    "fixed-array-paged": Chunks(lambda shape: (1, *shape[1:])),
    "by-column": Chunks(lambda shape: (16, 2)[: len(shape)]),
    "extensible-array": Chunks(lambda shape: (1, *shape[1:]), lambda shape: (UNLIMITED, *shape[1:])),
    "b-tree": Chunks(lambda shape: (8, 1)[: len(shape)], lambda shape: (UNLIMITED,) * len(shape)),
    "oversized": Chunks(lambda shape: (4096, *shape[1:]), lambda shape: (UNLIMITED, *shape[1:])),
}


def set_scale_offset(properties: h5p.PropDCID, is_id: bool) -> None:
    properties.set_scaleoffset(*((h5z.SO_INT, 0) if is_id else (h5z.SO_FLOAT_DSCALE, 3)))


FILTERS: dict[str, Callable[[h5p.PropDCID, bool], object]] = {
    "gzip": lambda properties, _: properties.set_deflate(4),
    "shuffle": lambda properties, _: properties.set_shuffle(),
    "fletcher32": lambda properties, _: properties.set_fletcher32(),
    "lzf": lambda properties, _: properties.set_filter(h5z.FILTER_LZF, h5z.FLAG_OPTIONAL),
    "szip": lambda properties, _: properties.set_szip(h5z.SZIP_NN_OPTION_MASK, 8),
    "szip-entropy": lambda properties, _: properties.set_szip(h5z.SZIP_EC_OPTION_MASK, 8),
    "nbit": lambda properties, _: properties.set_filter(h5z.FILTER_NBIT, h5z.FLAG_OPTIONAL),
    "scale-offset": set_scale_offset,
}
PIPELINES = [
    (),
    *((name,) for name in FILTERS),
    ("shuffle", "lzf"),
    ("shuffle", "gzip", "fletcher32"),
    ("scale-offset", "shuffle", "gzip"),
    ("nbit", "shuffle", "gzip", "fletcher32"),
]


def create_file(path: Path, version: str, **options: object) -> h5py.File:
    file = h5py.File(path, "w", libver=version if version == "latest" else (version, "v110"), **options)
    header = file.create_group("Header")
    header.attrs["NumPart_ThisFile"] = header.attrs["NumPart_Total"] = np.array(COUNTS, dtype=np.uint32)
    header.attrs["MassTable"] = np.zeros(6)
    header.attrs["NumFilesPerSnapshot"] = 1
    return file


def write_with_storage(path: Path, version: str, layout: str, number_type: str, pipeline: tuple[str, ...]) -> None:
    with create_file(path, version) as file:
        for number, (name, values) in enumerate(GALAXY.items()):
            is_id = name.endswith("IDs")
            stored_type = TYPES[number_type][is_id]
            properties, max_shape = h5p.create(h5p.DATASET_CREATE), values.shape
            if chunks := CHUNKS.get(layout):
                properties.set_chunk(chunks.get_chunk_shape(values.shape))
                max_shape = chunks.get_max_shape(values.shape)
                if chunks.is_allocated_early:
                    properties.set_alloc_time(h5d.ALLOC_TIME_EARLY)
            elif layout == "compact":
                properties.set_layout(h5d.COMPACT)
            elif layout == "external":
                size = values.size * stored_type.get_size()
                properties.set_external(f"{path.stem}.{number}.raw".encode(), 0, size)
            for filter_name in pipeline:
                FILTERS[filter_name](properties, is_id)
            group, _, leaf = name.partition("/")
            access = h5p.create(h5p.DATASET_ACCESS)
            access.set_efile_prefix(b"${ORIGIN}")
            space = h5s.create_simple(values.shape, max_shape)
            parent = file.require_group(group).id
            dataset = h5d.create(parent, leaf.encode(), stored_type, space, dcpl=properties, dapl=access)
            dataset.write(h5s.ALL, h5s.ALL, values)


def can_store(version: str, layout: str, number_type: str, pipeline: tuple[str, ...]) -> bool:
    """Whether HDF5 itself allows the combination."""
    if (version, number_type) == ("earliest", "mantissa-13"):
        return False
    if layout not in CHUNKS:
        return not pipeline
    if "scale-offset" in pipeline:
        return number_type.startswith(("float32", "float64"))
    # Szip needs a block's worth of numbers in each chunk.
    return not (pipeline and pipeline[0].startswith("szip") and layout in ("fixed-array-paged", "extensible-array"))


def write_storage_cases(directory: Path) -> Iterator[Path]:
    layouts = ["contiguous", "compact", "external", *CHUNKS]
    for version, layout, number_type, pipeline in itertools.product(VERSIONS, layouts, TYPES, PIPELINES):
        if can_store(version, layout, number_type, pipeline):
            path = directory / ("_".join((version, layout, number_type, *pipeline)) + ".hdf5")
            write_with_storage(path, version, layout, number_type, pipeline)
            yield path


# The selections of a virtual dataset that map to each of its two sources.
SELECTIONS: dict[str, Callable[[Shape], list[Any]]] = {
    "halves": lambda shape: [np.s_[: shape[0] // 2], np.s_[shape[0] // 2 :]],
    "interleaved": lambda _: [np.s_[0::2], np.s_[1::2]],
    "columns": lambda shape: [np.s_[:, :1], np.s_[:, 1:]] if len(shape) == 2 else [np.s_[:5], np.s_[5:]],
}


def write_virtual(path: Path, version: str, selection_name: str, is_in_one_file: bool) -> None:
    sources = [path if is_in_one_file else path.with_suffix(f".{number}.h5") for number in range(2)]
    with create_file(path, version) as file:
        for name, values in GALAXY.items():
            layout = h5py.VirtualLayout(values.shape, values.dtype)
            for number, (source, selection) in enumerate(
                zip(sources, SELECTIONS[selection_name](values.shape), strict=True)
            ):
                source_name, source_values = f"Part{number}/{name}", values[selection]
                if is_in_one_file:
                    file[source_name] = source_values
                else:
                    with h5py.File(source, "a", libver=version) as other:
                        other.create_dataset(source_name, data=source_values, compression="gzip")
                layout[selection] = h5py.VirtualSource(
                    "." if is_in_one_file else source.name, source_name, source_values.shape
                )
            file.create_virtual_dataset(name, layout)


def write_linked(path: Path, version: str, link: str) -> None:
    other = path.with_suffix(".0.h5")
    with create_file(path, version) as file, h5py.File(other, "w", libver=version) as target:
        for name, values in GALAXY.items():
            file[f"Data/{name}"] = target[f"Data/{name}"] = values
        linked = {name if link.endswith("datasets") else name.partition("/")[0] for name in GALAXY}
        for name in sorted(linked):
            is_soft = link.startswith("soft")
            file[name] = h5py.SoftLink(f"/Data/{name}") if is_soft else h5py.ExternalLink(other.name, f"/Data/{name}")


def write_with_options(path: Path, version: str, **options: object) -> None:
    with create_file(path, version, **options) as file:
        for name, values in GALAXY.items():
            file[name] = values
        # Beyond eight members, newer files keep a group's links and attributes in a heap.
        for number in range(200):
            file["Header"].attrs[f"Note{number}"] = "text" if number % 2 else number
            file[f"PartType0/Extra{number}"] = np.zeros(COUNTS[0], dtype=np.uint8)


def write_unfilled(path: Path, version: str, chunks: Shape | None) -> None:
    """Leaves the masses partly or entirely unwritten, for which HDF5 returns the fill value."""
    with create_file(path, version) as file:
        for name, values in GALAXY.items():
            if name.endswith("Masses"):
                masses = file.create_dataset(name, values.shape, values.dtype, chunks=chunks, fillvalue=0.25)
                if chunks:
                    masses[:5] = values[:5]
            else:
                file[name] = values


def write_structure_cases(directory: Path, version: str) -> Iterator[Path]:
    def write_case(name: str, write: Callable[..., None], *arguments: object, **options: object) -> Path:
        path = directory / f"{version}_{name}.hdf5"
        write(path, version, *arguments, **options)
        return path

    for selection_name, is_in_one_file in itertools.product(SELECTIONS, (False, True)):
        yield write_case(
            f"virtual-{selection_name}{'-inside' * is_in_one_file}", write_virtual, selection_name, is_in_one_file
        )
    for link in ("soft-datasets", "soft-groups", "external-datasets", "external-groups"):
        yield write_case(link, write_linked, link)
    yield write_case("many-members", write_with_options)
    yield write_case("ordered", write_with_options, track_order=True)
    yield write_case("user-block", write_with_options, userblock_size=1024)
    yield write_case("paged", write_with_options, fs_strategy="page")
    yield write_case("unwritten", write_unfilled, None)
    yield write_case("partly-written", write_unfilled, (8,))


def read_with_h5py(path: Path) -> Array:
    """Returns the particles in `path` as the columns m,x,y,z,vx,vy,vz,u,id,part_type."""

    def read_column(group: h5py.Group, name: str, count: int) -> Array:
        if name not in group:
            return np.zeros((count, 1))
        access = h5p.create(h5p.DATASET_ACCESS)
        access.set_efile_prefix(b"${ORIGIN}")
        dataset = h5d.open(group.id, name.encode(), access)
        values = np.empty(dataset.shape, np.uint64 if name.endswith("IDs") else np.float64)
        dataset.read(h5s.ALL, h5s.ALL, values)
        return values.reshape(count, -1)

    names = ("Masses", "Coordinates", "Velocities", "InternalEnergy", "ParticleIDs")
    with h5py.File(path) as file:
        return np.vstack(
            [
                np.hstack([*(read_column(file[f"PartType{kind}"], name, count) for name in names), [[kind]] * count])
                for kind, count in enumerate(COUNTS)
                if count > 0
            ]
        )


def find_error(trifid: str, path: Path) -> str | None:
    table = path.with_suffix(".csv")
    result = subprocess.run([trifid, "convert", path, table], capture_output=True, text=True, check=False)
    if result.returncode != 0:
        return result.stderr.strip()
    actual, expected = np.loadtxt(table, delimiter=",", skiprows=1), read_with_h5py(path)
    table.unlink()
    return None if np.array_equal(actual, expected) else "the values differ from those that h5py reads"


def main(trifid: str, directory: Path) -> None:
    paths = [
        *(path for version in VERSIONS for path in write_structure_cases(directory, version)),
        *write_storage_cases(directory),
    ]
    with ProcessPoolExecutor() as pool:
        results = pool.map(find_error, itertools.repeat(trifid), paths, chunksize=20)
        errors = [f"{path.name}: {error}" for path, error in zip(paths, results, strict=True) if error]
    print(f"{len(paths) - len(errors)} of {len(paths)} files read back equal")
    if errors:
        sys.exit("\n".join(errors))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary_directory:
        main(sys.argv[1], Path(sys.argv[2] if len(sys.argv) == 3 else temporary_directory))
