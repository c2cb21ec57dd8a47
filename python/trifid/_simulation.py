"""A simulation in memory: run it, look at it, change it, and run on."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _core, _messages, _particles, _potentials, _units
from ._loading import check_exists
from ._particles import Kind
from ._snapshot import Galaxy, Snapshot
from ._step import Step, collect_edits
from ._units import Array, Quantity

Arrays = Mapping[str, Quantity]


class Simulation(Galaxy):
    """A galaxy, or any other set of particles, that can be advanced in time.

    With the same parameters it gives the same bits as `trifid run`, also after it has been copied or pickled. A call that
    raises an exception, or that Ctrl-C interrupts, leaves it at the end of a whole step and ready to go on.

    Args:
        source: A name from `trifid.scenarios()`, a parameter file, a particle file, a run directory or a `Snapshot`.
        seed: The seed of all random numbers.
        parameters: Values by their keys, as in `{"drag.coefficient": 1, "gravity.softening": "50 pc"}`.
        stars: Particles of your own, as a dict of the arguments of `add`. They replace those of the source. Without a
            source, the parameters are those of `milky-way` without its halo.
        clouds: Clouds of your own, given like `stars`.
        gas: Gas of your own, given like `stars`.
        dark: Dark matter of your own, given like `stars`.
        units: The units of a particle file that states none, as in "kpc,1e10 Msun,km/s".
        columns: The columns of a table without a header, as in "m,x,y,z,vx,vy,vz".
        threads: By default, one for each CPU. The result does not depend on it.
    """

    _has_warned_of_energy = False

    def __init__(
        self,
        source: str | os.PathLike[str] | Snapshot | None = None,
        *,
        seed: int | None = None,
        parameters: Mapping[str, object] | None = None,
        stars: Arrays | None = None,
        clouds: Arrays | None = None,
        gas: Arrays | None = None,
        dark: Arrays | None = None,
        units: str | None = None,
        columns: str | None = None,
        threads: int | None = None,
    ) -> None:
        self.threads: int | None = _units.check_thread_count(threads)
        """How many threads its steps use; `None` is one for each CPU."""
        # Pairs of the object that the user passed and its adapted function.
        self._potentials: tuple[tuple[object, _potentials.Potential], ...] = ()
        self._processes: tuple[Callable[[Step], object], ...] = ()
        self._lock = threading.Lock()
        settings = _format_settings({**(parameters or {}), **({} if seed is None else {"run.seed": seed})})
        given = {"gas": gas, "dark": dark, "stars": stars, "clouds": clouds}
        tables = [_particles.make_table(kind, arrays) for kind, arrays in given.items() if arrays is not None]
        table = np.vstack(tables or [np.empty((0, 11))]) if tables or source is None else None
        self._run = self._start(source, table, (units, columns), settings)
        self._planned_end = self.parameters["run.until"]
        if isinstance(source, Snapshot):
            self._processes = source._processes
            if source._potentials:
                self._set_potentials(source._potentials, self.threads)
            self._record_physics()

    def _start(
        self,
        source: str | os.PathLike[str] | Snapshot | None,
        table: Array | None,
        description: tuple[str | None, str | None],
        settings: list[tuple[str, str]],
    ) -> _core.Run:
        is_path = not isinstance(source, Snapshot | None)
        if description != (None, None) and (
            not is_path or os.path.isdir(str(source)) or _is_parameter_source(str(source))
        ):
            raise ValueError("units and columns are for a particle file, but the source is none")
        if not isinstance(source, Snapshot) and (source is None or _is_parameter_source(os.fspath(source))):
            return _core.Run.start(source, table, settings, self.threads)
        if table is not None:
            raise ValueError("the source has particles already; give yours to add()")
        if isinstance(source, Snapshot):
            return _core.Run.start(None, source._get_state(), settings, self.threads)
        check_exists(source)
        if not os.path.isdir(source):
            return _core.Run.start(None, (source, *description), settings, self.threads)
        run = _core.Run.from_run_directory(source, self.threads)
        run.change(settings, self.threads)
        return run

    def _get_state(self) -> _core.Snapshot:
        return self._run.snapshot()

    @contextmanager
    def _lock_simulation(self) -> Iterator[int | None]:
        """Holds the lock against concurrent changes, and yields the number of threads."""
        if not self._lock.acquire(blocking=False):
            raise RuntimeError("the simulation is being run or edited, and can only be looked at until that ends")
        try:
            yield _units.check_thread_count(self.threads)
        finally:
            self._lock.release()

    @property
    def time(self) -> float:
        """The simulated time in Myr."""
        return self._run.time()

    @property
    def history(self) -> dict[str, Array]:
        """The columns of `history.csv`, with a row for the start and for each step. Their names state their units."""
        return self._run.history()

    @property
    def parameters(self) -> Parameters:
        """The values by their keys, as text with units. To change one from now on, assign to it."""
        return Parameters(self)

    def snapshot(self) -> Snapshot:
        """The present particles, which stay as they are while the simulation goes on.

        A simulation that starts from it has the same potentials and processes.
        """
        snapshot = Snapshot(self._get_state())
        snapshot._potentials, snapshot._processes = self._potentials, self._processes
        return snapshot

    def run(self, until: Quantity | None = None, *, progress: bool | None = None) -> Simulation:
        """Advances the simulation to the time `until`, by default its `run.until`, and returns the simulation.

        Other Python threads run meanwhile. `progress` shows or hides a bar; by default there is one in a terminal and in
        a notebook. It warns of an energy error above 1%. If that exceeds `run.energy_error_limit`, or the physics fails,
        this raises `SimulationError`.
        """
        from tqdm import tqdm

        with self._lock_simulation() as threads:
            self._check_physics()
            end, end_myr = self._run.plan_end(
                self._planned_end if until is None else _units.format_setting("run.until", until)[1]
            )
            is_interactive = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
            style = "{percentage:3.0f}% |{bar}| {n:.0f} of {total:.0f} Myr, {remaining} left"
            is_shown, delay = (is_interactive, 1) if progress is None else (progress, 0)
            with tqdm(total=end_myr, initial=self.time, disable=not is_shown, delay=delay, bar_format=style) as bar:
                while (dt := self._run.next_step(end)) is not None:
                    edits = []
                    if self._processes:
                        step = Step(self._get_state(), dt)
                        for process in self._processes:
                            process(step)
                        edits = collect_edits(step)
                    self._run.advance(edits, end, threads)
                    bar.update(min(self.time, end_myr) - bar.n)
                    if (warning := self._run.check_accuracy()) and not self._has_warned_of_energy:
                        self._has_warned_of_energy = True
                        _messages.warn(warning)
        return self

    def _count_physics(self) -> dict[str, int]:
        return {"python.potentials": len(self._potentials), "python.processes": len(self._processes)}

    def _check_physics(self) -> None:
        for key, count in self._count_physics().items():
            if count < (recorded := int(self._run.parameter(key))):
                method = "add_potential" if key == "python.potentials" else "add_process"
                raise ValueError(
                    f"{key} is {recorded} in the run that was saved, but this simulation has {count}, since no file holds "
                    f"them. Add them again with {method}(), or set the parameter {key} to {count} to go on without them"
                )

    def _record_physics(self, removed: str | None = None, removed_count: int = 0) -> None:
        """Updates the counts of potentials and processes that files record. A loaded run's counts are not lowered."""
        for key, count in self._count_physics().items():
            recorded = int(self._run.parameter(key)) - (removed_count if key == removed else 0)
            self._run.change([(key, str(max(recorded, count)))], self.threads)

    def set(self, parameters: Mapping[str, object]) -> None:
        """Changes parameters from now on: all of them or, if one is invalid, none.

        The parameters of the processes, of `cooling`, `clouds` and `stars`, `halo.kind` and `run.energy_error_limit` can change.
        For any other, start a new simulation from `snapshot()`.
        """
        with self._lock_simulation() as threads:
            self._run.change(_format_settings(parameters), threads)
            if "run.until" in parameters:
                self._planned_end = self.parameters["run.until"]
            for key in parameters:
                if cause := self._run.why_unused(key):
                    _messages.warn(f"{key} has no effect, because {cause}")

    def add(self, kind: Kind | Literal["bulge"], **arrays: Quantity) -> NDArray[np.uint64]:
        """Adds particles of one kind, and returns their IDs.

        They need `position` and `mass`, and may have `velocity` and `metallicity`, gas a `temperature` (1e4 K by default)
        and stars an `age` (13 Gyr by default). A single value applies to all. Stars and dark matter without mass are test
        particles.
        """
        with self._lock_simulation() as threads:
            return np.array(self._run.add(_particles.make_table(kind, arrays), threads), dtype=np.uint64)

    @contextmanager
    def edit(self) -> Iterator[Step]:
        """Changes particles, as in `with galaxy.edit() as now: now.stars.velocity *= 1.1`."""
        with self._lock_simulation() as threads:
            yield (step := Step(self._get_state(), 0.0))
            self._run.advance(collect_edits(step), None, threads)

    def add_potential(self, potential: object) -> None:
        """Adds external gravity: a potential of galpy or gala, or a function `potential(position, time)`.

        The function gets the positions of many particles at once, in kpc and of the shape (N, 3), and the time in Myr. It
        returns their accelerations in (km/s)^2 / kpc and their potentials in (km/s)^2. A file records only that
        there was one, so add it again after loading.
        """
        with self._lock_simulation() as threads:
            self._set_potentials((*self._potentials, (potential, _potentials.adapt(potential))), threads)
            self._record_physics()

    def remove_potential(self, potential: object) -> None:
        """Undoes `add_potential`. The potential is called once more, to measure its energy, and may raise then."""
        with self._lock_simulation() as threads:
            rest = tuple(pair for pair in self._potentials if pair[0] is not potential)
            if len(rest) == len(self._potentials):
                raise ValueError(f"{potential!r} is not among the simulation's potentials")
            removed_count = len(self._potentials) - len(rest)
            try:
                self._set_potentials(rest, threads)
            except Exception as error:  # noqa: BLE001
                self._run = _core.Run.from_checkpoint(self._run.checkpoint(), _sum_potentials(rest), threads)
                self._set_potentials(rest, threads)
                _messages.warn(f"the potential raised {error!r}, so its energy now counts in energy_error")
            self._record_physics("python.potentials", removed_count)

    def _set_potentials(self, pairs: tuple[tuple[object, _potentials.Potential], ...], threads: int | None) -> None:
        self._run.set_field(_sum_potentials(pairs), threads)
        self._potentials = pairs

    def add_process(self, process: Callable[[Step], object]) -> None:
        """Calls `process(step)` before each system step, with a `Step` whose arrays it may change.

        What the process adds to the mass and the energy does not count among the history's errors. A file records only that there
        was one, so add it again after loading.
        """
        if not callable(process):
            raise TypeError(f"a process must be a function, and not {type(process).__name__}")
        with self._lock_simulation():
            self._processes += (process,)
            self._record_physics()

    def remove_process(self, process: Callable[[Step], object]) -> None:
        """Undoes `add_process`."""
        if process not in self._processes:
            raise ValueError(f"{process!r} is not among the simulation's processes")
        with self._lock_simulation():
            removed_count = self._processes.count(process)
            self._processes = tuple(other for other in self._processes if other != process)
            self._record_physics("python.processes", removed_count)

    def copy(self) -> Simulation:
        """An independent simulation in the same state. The two share their potentials and processes."""
        clone = type(self).__new__(type(self))
        run = self._run.copy(_sum_potentials(self._potentials) if self._potentials else None)
        vars(clone).update(vars(self), _run=run, _lock=threading.Lock())
        return clone

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_run": self._run.checkpoint(), "_lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        field = _sum_potentials(state["_potentials"]) if state["_potentials"] else None
        run = _core.Run.from_checkpoint(state["_run"], field, state["threads"])
        vars(self).update(state, _run=run, _lock=threading.Lock())


class Parameters(Mapping[str, str]):
    """The parameters of a simulation. Assigning to a key is short for `Simulation.set`."""

    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation

    def _get_values(self) -> dict[str, str]:
        return dict(self._simulation._run.parameters())

    def __getitem__(self, key: str) -> str:
        if isinstance(key, str):
            with suppress(ValueError):
                return self._simulation._run.parameter(key)
        raise KeyError(key)

    def __setitem__(self, key: str, value: object) -> None:
        self._simulation.set({key: value})

    def __iter__(self) -> Iterator[str]:
        return iter(self._get_values())

    def __len__(self) -> int:
        return len(self._get_values())

    def __repr__(self) -> str:
        return repr(self._get_values())


def _sum_potentials(potentials: tuple[tuple[object, _potentials.Potential], ...]) -> _potentials.Sum:
    return _potentials.Sum([function for _, function in potentials])


def _format_settings(parameters: Mapping[str, object]) -> list[tuple[str, str]]:
    return [_units.format_setting(key, value) for key, value in parameters.items()]


def _is_parameter_source(source: str) -> bool:
    """Whether `source` is a parameter file or a scenario's name, perhaps misspelt, rather than a particle file."""
    if source in dict(_core.scenarios()):
        return True
    if source.lower().endswith(".toml"):
        check_exists(source)
        return True
    try:
        check_exists(source)
    except FileNotFoundError:
        return "." not in source and os.sep not in source
    return False
