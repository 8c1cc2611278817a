"""A solution of the model. It is only a plan until the replay has passed its schedule."""

from dataclasses import dataclass
from math import floor, log10

import numpy as np
from numpy.typing import NDArray

from ..data.equipment import Pipe
from ..data.schedule import Operation, Schedule
from .network import NOTHING, Array, Network
from .view import View


@dataclass(frozen=True, eq=False)
class Plan:
    """A value for each variable, and the margin (k$) that the model claims for them."""

    net: Network
    margin: float
    others: dict[str, Array]  # helper variables, by name
    Z: Array
    S: Array
    D: Array
    V: Array
    Vc: Array
    L: Array
    Lc: Array
    nodes: int = 0  # of branch and bound, if SCIP solved a MILP for it

    @property
    def E(self) -> Array:
        return self.S + self.D

    @property
    def named(self) -> View:
        """The same values by the plant's own names, in days and Mbbl."""
        return View(self)

    @property
    def used(self) -> NDArray[np.bool_]:
        """Z without the transfers that move nothing."""
        return np.asarray((self.Z > 0) & ((self.V > NOTHING) | ~self.net.is_transfer))

    def misplaced(self) -> Array:
        """Return, per slot and operation, the volume drawn as other crude than its tank gives."""
        net = self.net
        mixed = net.fractions(self.Lc[:-1])[:, net.drawn_stock] * self.V[:, net.drawn_pipe]
        gaps = np.zeros_like(self.V.T)
        np.add.at(gaps, net.drawn_pipe, abs(self.Vc[:, net.drawn] - mixed).T / 2)
        return gaps.T

    def sequence(self) -> tuple[tuple[Pipe, ...], ...]:
        """Return the operations of each slot."""
        return tuple(tuple(self.net.pipes[v] for v in np.flatnonzero(row)) for row in self.Z)

    def schedule(self) -> Schedule:
        """Return the operations that do something, in the plant's units."""
        net, operations = self.net, []
        for i, v in np.argwhere(self.Z):
            start, duration, volume = self.S[i, v], max(self.D[i, v], 0), self.V[i, v]
            if volume < NOTHING and not (net.is_feed[v] and duration > NOTHING * net.horizon):
                continue
            planned = {
                net.streams[s][1]: _tidy(self.Vc[i, s] * net.unit, net.unit)
                for s in np.flatnonzero((net.pipe_of == v) & (self.Vc[i] > NOTHING))
            }
            source, target = net.pipes[v]
            start, end = _tidy(start, net.horizon), _tidy(start + duration, net.horizon)
            volume = _tidy(volume * net.unit, net.unit)
            operations.append(Operation(source, target, start, end, volume, int(i) + 1, planned))
        return Schedule(sorted(operations, key=lambda op: (op.start, op.slot)))


def _tidy(value: float, scale: float) -> float:
    """Drop the solver's last digits, so that 499.9999999999 reads 500."""
    return round(max(0.0, float(value)), 10 - floor(log10(scale)))
