"""Load a schedule from YAML or CSV."""

from os import PathLike
from pathlib import Path

from .csv_file import read_csv
from .errors import InputError, ScheduleError, suggest
from .schedule import Schedule
from .yaml_file import read_yaml


def load_schedule(
    path: str | PathLike[str], *, encoding: str | None = None, decimal: str | None = None
) -> Schedule:
    """Load a .yaml file, or any other as CSV.

    `encoding` and `decimal` ("." or ",") are needed only where the file is ambiguous.
    Raises `ScheduleError` with the file, the line and the field of the first mistake.
    """
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}.")
    path = Path(path).expanduser()
    if path.suffix.lower() in (".yaml", ".yml"):
        with read_yaml(path, encoding, ScheduleError) as data:
            for key in data.keys() - {"operations"}:
                raise ScheduleError(f"unknown key. {suggest(key, ['operations'])}", (key,))
            if not isinstance(data.get("operations"), list):
                raise ScheduleError("expected a list of operations.", ("operations",))
            return Schedule(data["operations"])
    rows = {}
    try:
        rows = read_csv(path, encoding, decimal)
        return Schedule(rows.values())
    except InputError as error:
        field, line = error.field, error.line
        if field[:1] == ("operations",):
            field, line = field[2:], list(rows)[int(field[1])]
        raise ScheduleError(error.problem, field, str(path), line) from None
