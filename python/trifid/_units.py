"""Converts arguments to plain numbers. Other packages' quantities are recognised without importing those packages."""

import numbers
import operator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

Array: TypeAlias = NDArray[np.float64]
Quantity: TypeAlias = ArrayLike | str
"""A number or an array in the package's units, a string with a unit, or a quantity of astropy, pint or unyt."""

# The units of plain numbers, for each dimension that a parameter can have.
PLAIN_UNITS = ("kpc", "km/s", "Msun", "Myr", "K", "deg")
# Astropy's names for the units that Trifid knows.
SYMBOLS = {
    name: name
    for name in [
        "kpc",
        "pc",
        "Mpc",
        "km",
        "m",
        "cm",
        "kg",
        "g",
        "Myr",
        "Gyr",
        "kyr",
        "yr",
        "h",
        "min",
        "s",
        "erg",
        "J",
        "K",
        "deg",
    ]
}
SYMBOLS["solMass"] = "Msun"
PYNBODY_UNITS = {"Msun": "Msol", "km/s": "km s^-1", "km^2/s^2": "km^2 s^-2", "": "1"}


class NotFiniteError(ValueError):
    """The element at `index` of the array `name` is NaN or infinite."""

    def __init__(self, name: str, index: list[int], value: float) -> None:
        super().__init__(name, index, value)
        self.name, self.index, self.value = name, index, value

    def __str__(self) -> str:
        return f"{self.name}{self.index or ''} is {self.value}, and must be finite (no NaN or infinity)"


def _split_pint_quantity(value: Any) -> tuple[Any, str]:  # noqa: ANN401
    """The quantity's magnitude, and its unit in Trifid's symbols. Pint has no solar mass, so Trifid does the conversion."""

    def get_powers(quantity: Any) -> dict[str, float]:  # noqa: ANN401
        return {f"{type(quantity.units)(name):~}": power for name, power in quantity.unit_items()}

    if not get_powers(value).keys() <= set(SYMBOLS.values()):
        value = value.to_root_units()
        value = value.to("degree") if get_powers(value) == {"rad": 1} else value
    return value.magnitude, " ".join(f"{symbol}^{power:g}" for symbol, power in get_powers(value).items())


def _has_pynbody_unit(value: Any) -> bool:  # noqa: ANN401
    return hasattr(value, "in_units") and str(value.units) != "NoUnit()"


def _strip_unit(value: Any, unit: str) -> object:  # noqa: ANN401
    if isinstance(value, str):
        return _core.convert(value, unit)
    if np.ma.is_masked(value):
        raise ValueError("it has masked values")
    # A column of astropy's tables.
    if getattr(value, "unit", None) is not None and hasattr(value, "quantity"):
        value = value.quantity
    if hasattr(value, "to_value"):
        try:
            # Astropy and unyt both read this spelling.
            return value.to_value(unit.replace("^", "**").replace(" ", "*"))
        except Exception as error:
            raise ValueError(str(error)) from error
    if hasattr(value, "unit_items"):
        magnitude, given_unit = _split_pint_quantity(value)
        return np.asarray(magnitude) * _core.convert(f"1 {given_unit}", unit)
    if _has_pynbody_unit(value):
        from pynbody.units import UnitsException

        try:
            return value.in_units(PYNBODY_UNITS.get(unit, unit))
        except UnitsException as error:
            raise ValueError(f"{value.units} cannot be converted to {unit or 'a plain number'}") from error
    given_unit = getattr(value, "units", getattr(value, "unit", ""))
    if not hasattr(value, "in_units") and given_unit is not None and str(given_unit):
        plain = f"plain numbers in {unit}" if unit else "plain numbers"
        raise ValueError(f"the unit {given_unit} of a {type(value).__name__} cannot be converted; give {plain}")
    if isinstance(value, list | tuple) and not set(map(type, value)) <= {float, int}:
        return [_strip_unit(item, unit) for item in value]
    return value


def to_array(name: str, value: object, unit: str) -> Array:
    """Finite numbers in `unit`, in a contiguous array of any shape."""
    try:
        plain = _strip_unit(value, unit)
        given = np.asarray(plain)
        if given.dtype.kind not in "biufO" or plain is None:
            raise ValueError(f"it must hold real numbers, not {type(plain).__name__} of {given.dtype}")
        values = np.require(given, np.float64, ["C", "A"])
    except (ValueError, TypeError, OverflowError) as error:
        raise ValueError(f"{name}: {error}") from error
    if not np.isfinite(values).all():
        index = np.argwhere(~np.isfinite(values))[0].tolist()
        raise NotFiniteError(name, index, float(values[tuple(index)]))
    return values


def to_number(name: str, value: object, unit: str) -> float:
    values = to_array(name, value, unit)
    if values.shape != ():
        raise ValueError(f"{name} must be one number, but has the shape {values.shape}")
    return float(values)


def to_positive_number(name: str, value: object, unit: str) -> float:
    if (size := to_number(name, value, unit)) <= 0:
        raise ValueError(f"{name} is {size}, and must be above zero")
    return size


def to_vectors(name: str, value: object, unit: str) -> Array:
    """An array of the shape (N, 3). A single vector is one row."""
    values = to_array(name, value, unit)
    if values.shape in ((3,), (0,)):
        return values.reshape(-1, 3)
    if values.ndim != 2 or values.shape[1] != 3:
        raise ValueError(f"{name} must have the shape (N, 3), but has {values.shape}")
    return values


def to_per_particle_array(name: str, value: object, unit: str, count: int, *, may_be_negative: bool = False) -> Array:
    """An array of the shape (count,). A single number is broadcast."""
    values = to_array(name, value, unit)
    if values.shape not in ((), (count,)):
        raise ValueError(f"{name} must be one number or have the shape ({count},), but has {values.shape}")
    if not may_be_negative and (values < 0).any():
        raise ValueError(f"{name} must not be negative, but holds {values.min()}")
    return np.full(count, values) if values.shape == () else values


def to_positive_integer(name: str, value: Any, maximum: int) -> int:  # noqa: ANN401
    if not isinstance(value, numbers.Integral) or not 1 <= operator.index(value) <= maximum:
        raise ValueError(f"{name} is {value!r}, and must be a whole number from 1 to {maximum}")
    return operator.index(value)


def check_thread_count(threads: int | None) -> int | None:
    return None if threads is None else to_positive_integer("threads", threads, 1024)


def format_setting(key: str, value: Any) -> tuple[str, str]:  # noqa: ANN401
    """A parameter and its value, as `--set` takes them."""
    if isinstance(value, str):
        return key, value
    if isinstance(value, bool | np.bool_):
        return key, str(value).lower()
    if hasattr(value, "unit_items"):
        magnitude, given_unit = _split_pint_quantity(value)
        return key, f"{to_number(key, magnitude, '')!r} {given_unit}".strip()
    if hasattr(getattr(value, "unit", None), "bases"):
        if not all(base.name in SYMBOLS for base in value.unit.bases):
            value = value.to("deg") if value.unit.is_equivalent("deg") else value.decompose()
        unit = value.unit
        factors = [
            f"{SYMBOLS.get(base.name, base)}^{power}" for base, power in zip(unit.bases, unit.powers, strict=True)
        ]
        return key, f"{to_number(key, value.value * unit.scale, '')!r} {' '.join(factors)}".strip()
    example = _core.example_value(key)
    plain = next((unit for unit in PLAIN_UNITS if _has_unit_like(example, unit)), "")
    text = str(int(value)) if isinstance(value, numbers.Integral) else repr(to_number(key, value, plain))
    return key, f"{text} {plain}".strip()


def _has_unit_like(quantity: str, unit: str) -> bool:
    try:
        _core.convert(quantity, unit)
    except ValueError:
        return False
    return True
