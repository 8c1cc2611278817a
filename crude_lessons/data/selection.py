"""Pick pipes by name, in the same words for a model and for a replayed schedule."""

from collections.abc import Sequence
from typing import Generic, TypeVar

from .equipment import Pipe
from .errors import suggest
from .plant import Plant

T = TypeVar("T")
Where = str | tuple[str, str]  # a unit, or a pipe


class Selector(Generic[T]):
    """Gives the runs of a pipe, or of the pipes at a vessel, a tank or a CDU."""

    plant: Plant

    def _select(self, pipes: Sequence[Pipe]) -> T:
        raise NotImplementedError

    def pipe(self, source: str, target: str) -> T:
        """Return the runs of one pipe."""
        pipe = Pipe(known("unit", source, self._units), known("unit", target, self._units))
        if pipe not in self.plant.connections:
            raise ValueError(f"the plant has no pipe from {source!r} to {target!r}.")
        return self._select([pipe])

    def into(self, unit: str) -> T:
        """Return the runs that fill a tank or feed a CDU."""
        unit = known("unit", unit, self._units)
        return self._select([pipe for pipe in self.plant.connections if pipe.target == unit])

    def out_of(self, unit: str) -> T:
        """Return the runs that draw from a vessel or a tank."""
        unit = known("unit", unit, self._units)
        return self._select([pipe for pipe in self.plant.connections if pipe.source == unit])

    def at(self, where: Where) -> T:
        """Return the runs into and out of a unit, or those of a (source, target) pipe."""
        if isinstance(where, tuple | list):
            if len(where) != 2:
                raise ValueError(f"expected a unit or a (source, target) pipe, not {where!r}.")
            return self.pipe(*where)
        unit = known("unit", where, self._units)
        return self._select([pipe for pipe in self.plant.connections if unit in pipe])

    @property
    def _units(self) -> list[str]:
        return [*self.plant.vessels, *self.plant.tanks, *self.plant.cdus]


def known(what: str, name: str, names: Sequence[str]) -> str:
    """Return a name as the plant spells it, or say that the plant has none like it."""
    if str(name) not in names:
        raise ValueError(f"the plant has no {what} {name!r}. {suggest(str(name), names)}")
    return str(name)
