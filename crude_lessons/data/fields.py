"""The kinds of value that plants and schedules hold, and plain words for a wrong one."""

import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from numbers import Integral
from typing import Annotated, Any, TypeVar

import numpy as np
from frozendict import frozendict
from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field
from pydantic_core import ErrorDetails

STRICT = ConfigDict(extra="forbid", revalidate_instances="always")
LARGEST = 1e15  # far beyond any refinery, and keeps products of figures finite
COMMA_HINT = "Write numbers with a decimal point and no thousands separator: 1000.5."

T = TypeVar("T")


def natural_order(name: str) -> tuple[list[Any], str]:
    """Sort key that puts s2 before s10."""
    parts = re.split(r"([0-9]+)", name)
    return [int(part) if i % 2 else part for i, part in enumerate(parts)], name


def as_name(value: object) -> str:
    """Read a name; a whole number is a fine name for a tank."""
    if isinstance(value, float) and value.is_integer():  # as in a table column with blanks
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, str | Integral):
        raise ValueError(f"expected a name, not {value!r}.")
    name = unicodedata.normalize("NFC", str(value).replace("\xa0", " ").strip())
    if not 0 < len(name) <= 200 or any(unicodedata.category(c) in ("Cc", "Cs") for c in name):
        raise ValueError(f"{name[:40]!r} is not a name: use 1 to 200 characters on one line.")
    return name


def _number(value: object) -> object:
    if isinstance(value, bool | np.bool_):
        raise ValueError(f"expected a number, not {value}.")
    return value.replace("\N{MINUS SIGN}", "-") if isinstance(value, str) else value


def _whole(value: Any) -> int:
    with suppress(TypeError, ValueError, OverflowError):
        if float(value).is_integer() and not isinstance(value, bool):
            return int(float(value))
    raise ValueError(f"expected a whole number, not {value!r}.")


def _pair(value: Any) -> object:
    if not isinstance(value, list | tuple | np.ndarray):
        raise ValueError(f"expected a range [lowest, highest], not {value!r}.")
    if len(value) != 2:
        raise ValueError(f"a range is [lowest, highest], not {len(value)} values. {COMMA_HINT}")
    return tuple(value)


def _ordered(pair: tuple[float, float]) -> tuple[float, float]:
    low, high = pair
    if low > high:
        raise ValueError(f"the range is reversed. Did you mean [{high:g}, {low:g}]?")
    return pair


def _entries(value: object) -> object:
    if isinstance(value, Mapping) and len({as_name(key) for key in value}) < len(value):
        raise ValueError("a name is repeated. Give each entry its own name.")
    return {} if value is None else value


def _frozen(entries: Mapping[str, T]) -> Mapping[str, T]:
    # Sorted, so that the order of a file's entries cannot change how a solver breaks ties.
    return frozendict({name: entries[name] for name in sorted(entries, key=natural_order)})


Name = Annotated[str, BeforeValidator(as_name)]
Number = Annotated[
    float, Field(ge=-LARGEST, le=LARGEST, allow_inf_nan=False), BeforeValidator(_number)
]
Amount = Annotated[float, Field(ge=0, le=LARGEST, allow_inf_nan=False), BeforeValidator(_number)]
Count = Annotated[int, Field(ge=0, le=int(LARGEST)), BeforeValidator(_whole)]
Range = Annotated[tuple[T, T], BeforeValidator(_pair), AfterValidator(_ordered)]
Named = Annotated[Mapping[Name, T], BeforeValidator(_entries), AfterValidator(_frozen)]


def plain_words(error: ErrorDetails) -> str:
    """Say what pydantic found, in a student's terms."""
    kind, value = error["type"], error["input"]
    shown = "nothing" if value is None else repr(value)[:60]
    if kind == "value_error":
        return str(error["ctx"]["error"])
    if kind == "missing":
        return f"this is missing. Add {error['loc'][-1]!r}."
    if kind == "greater_than_equal" and error["ctx"]["ge"] == 0:
        return f"{value} is negative. Use 0 or more."
    if kind in ("finite_number", "less_than_equal", "greater_than_equal"):
        return f"{value} is not a usable number. Use a finite one, of size {LARGEST:g} at most."
    if kind.startswith("float"):
        return f"expected a finite number without a unit, found {shown}. {COMMA_HINT}"
    if kind.startswith(("dict", "mapping", "dataclass", "model")):
        return f"expected entries written as 'name: value', found {shown}."
    if kind.startswith("tuple"):
        return f"expected a list such as [a, b], found {shown}."
    return f"{error['msg']}, found {shown}."
