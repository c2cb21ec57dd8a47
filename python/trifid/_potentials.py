"""External potentials: a function of the user's, an object of galpy or gala, or a list of those."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from . import _core, _units
from ._units import Array, Quantity

Potential: TypeAlias = Callable[[Array, float], tuple[Quantity, Quantity]]

ACCELERATION = "km^2 s^-2 kpc^-1"
ENERGY = "km^2/s^2"

_VELOCITY_HINT = "a potential gets only positions and the time, so apply such a force with add_process"


def adapt(potential: Any) -> Potential:  # noqa: ANN401
    """A function of the positions and the time, for whatever the user has given."""
    if isinstance(potential, list | tuple) and potential:
        return Sum([adapt(part) for part in potential])
    packages = {kind.__module__.partition(".")[0] for kind in type(potential).__mro__}
    if "galpy" in packages:
        return _adapt_galpy(potential, {})
    if "gala" in packages:
        return _adapt_gala(potential)
    if not callable(potential):
        raise TypeError(f"a potential must be galpy's, gala's or a function, and not {type(potential).__name__}")
    function: Potential = potential
    return function


def _adapt_galpy(potential: Any, scale_overrides: dict[str, float]) -> Potential:  # noqa: ANN401
    """A sum is split, since galpy would evaluate all its parts with the `ro` and `vo` of the first."""
    from galpy.potential import Potential as GalpyPotential
    from galpy.util.conversion import get_physical

    name = f"galpy's {type(potential).__name__}"
    if (dimension := getattr(potential, "dim", 3)) != 3:
        parts = f" ({', '.join(type(part).__name__ for part in potential)})" if _is_galpy_sum(potential) else ""
        raise ValueError(f"{name}{parts} has {dimension} dimensions; use only three-dimensional potentials")
    if _is_galpy_sum(potential):
        # The sum's scales differ from its first part's only if they were given to its constructor.
        first_scales = get_physical(potential[0])
        overrides = {key: value for key, value in get_physical(potential).items() if value != first_scales[key]}
        return Sum([_adapt_galpy(part, overrides | scale_overrides) for part in potential])
    if getattr(potential, "isDissipative", False):
        raise ValueError(f"{name} depends on the velocity; {_VELOCITY_HINT}")
    if not isinstance(potential, GalpyPotential):
        raise TypeError(f"{name} is not a potential")
    scales = get_physical(potential) | scale_overrides
    return ExternalPotential(name, Galpy(potential, float(scales["ro"]), float(scales["vo"])))


def _is_galpy_sum(potential: object) -> bool:
    return hasattr(potential, "__len__") and type(potential).__name__.endswith("CompositePotential")


def _adapt_gala(potential: Any) -> Potential:  # noqa: ANN401
    from gala.potential import Hamiltonian, PotentialBase, StaticFrame
    from gala.units import DimensionlessUnitSystem

    name = f"gala's {type(potential).__name__}"
    if isinstance(potential, Hamiltonian):
        if not isinstance(potential.frame, StaticFrame):
            frame = type(potential.frame).__name__
            raise ValueError(f"{name} has a {frame}, whose forces depend on the velocity; {_VELOCITY_HINT}")  # noqa: TRY004
        return _adapt_gala(potential.potential)
    if not isinstance(potential, PotentialBase):
        raise TypeError(f"{name} is not a potential")
    if isinstance(potential.units, DimensionlessUnitSystem):
        raise ValueError(f"{name} has no units; construct it with units=gala.units.galactic")  # noqa: TRY004
    if potential.ndim != 3:
        raise ValueError(f"{name} has {potential.ndim} dimensions; use only three-dimensional potentials")
    return ExternalPotential(name, Gala(potential))


@dataclass(frozen=True)
class Sum:
    """Several potentials, with their results checked."""

    terms: Sequence[Potential]

    def __call__(self, position: Array, time: float) -> tuple[Array, Array]:
        total_acceleration, total_potential = np.zeros_like(position), np.zeros(len(position))
        for term in self.terms:
            acceleration, potential = _evaluate_checked(term, position, time)
            total_acceleration += acceleration
            total_potential += potential
        return total_acceleration, total_potential


def _evaluate_checked(term: Potential, position: Array, time: float) -> tuple[Array, Array]:
    name = (
        term.name
        if isinstance(term, ExternalPotential)
        else f"the potential {getattr(term, '__name__', type(term).__name__)}"
    )
    result = term(position.copy(), time)
    if not isinstance(result, tuple | list) or len(result) != 2:
        raise ValueError(f"{name} must return the accelerations and the potentials, as a pair")
    try:
        acceleration = _units.to_vectors(f"the acceleration of {name}", result[0], ACCELERATION)
        if acceleration.shape != position.shape:
            shapes = f"the shape {position.shape} of the positions, but has {acceleration.shape}"
            raise ValueError(f"the acceleration of {name} must have {shapes}")
        potential = _units.to_per_particle_array(
            f"the value of {name}", result[1], ENERGY, len(position), may_be_negative=True
        )
    except _units.NotFiniteError as error:
        row = error.index[0] if error.index and error.index[0] < len(position) else 0
        raise ValueError(f"{error.name} is {error.value} {_describe_failure(position[row], time)}") from None
    return acceleration, potential


def _describe_failure(position: Array, time: float) -> str:
    coordinates = ", ".join(f"{coordinate:.6g}" for coordinate in position)
    return f"for the particle at ({coordinates}) kpc at {time:g} Myr; it must be defined at that position and time"


@dataclass
class ExternalPotential:
    """Another package's potential, whose exceptions get its name and the position at which it fails."""

    name: str
    function: Potential
    # The last two evaluations, as positions, time and field.
    cache: tuple[tuple[Array, float, tuple[Quantity, Quantity]], ...] = ()

    def __call__(self, position: Array, time: float) -> tuple[Quantity, Quantity]:
        # The ledger asks again for the field at a step's end, and these packages have a high fixed cost per call.
        for cached_position, cached_time, field in self.cache:
            if cached_time == time and np.array_equal(cached_position, position):
                return field
        field = self._evaluate(position, time)
        self.cache = (*self.cache[-1:], (position, time, field))
        return field

    def _evaluate(self, position: Array, time: float) -> tuple[Quantity, Quantity]:
        try:
            return self.function(position, time)
        except Exception as error:
            # Bisection finds the first position that fails.
            while len(position) > 1:
                first_half, second_half = np.array_split(position, 2)
                position = first_half if self._is_failing(first_half, time) else second_half
            raise ValueError(f"{self.name} raised {error!r} {_describe_failure(position[0], time)}") from error

    def _is_failing(self, position: Array, time: float) -> bool:
        try:
            self.function(position, time)
        except Exception:  # noqa: BLE001
            return True
        return False


class Galpy:
    """Adapts a galpy potential, which uses cylindrical coordinates in units of `length` (`ro`) and `speed` (`vo`)."""

    def __init__(self, potential: object, length: float, speed: float) -> None:
        self.potential, self.length, self.speed = potential, length, speed
        self.takes_arrays = True

    def __call__(self, position: Array, time: float) -> tuple[Array, Array]:
        x, y, z = position.T / self.length
        # galpy's forces divide by the radius.
        radius, angle = np.maximum(np.hypot(x, y), 1e-10), np.arctan2(y, x)
        galpy_time = time / _core.convert(f"{self.length / self.speed!r} kpc s/km", "Myr")
        radial, torque, vertical, potential = self._evaluate(radius, z, angle, galpy_time)
        # On the axis these are zero, since no direction in the plane is preferred.
        cos, sin, azimuthal = x / radius, y / radius, torque / radius
        acceleration = np.column_stack([radial * cos - azimuthal * sin, radial * sin + azimuthal * cos, vertical])
        return acceleration * self.speed**2 / self.length, potential * self.speed**2

    def _evaluate(self, radius: Array, z: Array, angle: Array, time: float) -> Array:
        from galpy.potential import evaluatephitorques, evaluatePotentials, evaluateRforces, evaluatezforces

        def evaluate_at(radius: Array, z: Array, angle: Array) -> list[Array]:
            functions = (evaluateRforces, evaluatephitorques, evaluatezforces, evaluatePotentials)
            values = (
                function(self.potential, radius, z, phi=angle, t=time, use_physical=False) for function in functions
            )
            return [np.broadcast_to(value, np.shape(radius)) for value in values]

        if self.takes_arrays:
            try:
                return np.array(evaluate_at(radius, z, angle))
            except (TypeError, ValueError):
                # Some galpy potentials take one point at a time. Any other error shows again below.
                self.takes_arrays = False
        return np.array([evaluate_at(*point) for point in zip(radius, z, angle, strict=True)]).T


class Gala:
    """Adapts a gala potential, which takes plain arrays in its own unit system, with a row for each axis."""

    def __init__(self, potential: Any) -> None:  # noqa: ANN401
        self.potential = potential
        # Astropy takes longer to convert a unit than gala takes to evaluate a few points, so the factors are kept.
        self.length_unit, self.time_unit = (
            _units.to_number(name, 1 * potential.units[name], unit)
            for name, unit in [("length", "kpc"), ("time", "Myr")]
        )
        self.factors: dict[object, float] = {}

    def __call__(self, position: Array, time: float) -> tuple[Array, Array]:
        arguments = (position.T / self.length_unit, time / self.time_unit)
        gradient, energy = self.potential.gradient(*arguments), self.potential.energy(*arguments)
        return -self._convert(gradient, ACCELERATION).T, self._convert(energy, ENERGY)

    def _convert(self, quantity: Any, unit: str) -> Array:  # noqa: ANN401
        if quantity.unit not in self.factors:
            self.factors[quantity.unit] = _units.to_number("gala's result", 1 * quantity.unit, unit)
        values: Array = quantity.value
        return values * self.factors[quantity.unit]
