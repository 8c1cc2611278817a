"""Load a bundled plant or a plant file."""

from os import PathLike
from pathlib import Path

from .errors import PlantError, suggest
from .plant import Plant
from .validation import plain_keys
from .yaml_file import read_yaml

_BUNDLED = Path(__file__).parent.parent / "plants"


def bundled_plants() -> list[str]:
    """List the names that `load_plant` knows."""
    return sorted(path.stem for path in _BUNDLED.glob("*.yaml"))


def load_plant(source: str | PathLike[str], *, encoding: str | None = None) -> Plant:
    """Load a bundled plant by name, or a plant file by path.

    `encoding` is needed only for names in a legacy code page such as "cp1252".
    Raises `PlantError` with the file, the line and the field of the first mistake.
    """
    path = _BUNDLED / f"{source}.yaml" if source in bundled_plants() else Path(source).expanduser()
    if not path.exists():
        nearby = [str(other) for other in sorted(path.parent.glob("*.y*ml"))]
        hint = suggest(source, bundled_plants() + nearby)
        raise PlantError(f"there is no such file or bundled plant. {hint}", file=str(source))
    with read_yaml(path, encoding, PlantError) as data:
        return Plant.from_dict({"name": path.stem[:200], **plain_keys(data)})
