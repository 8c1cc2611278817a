"""The model's unknowns."""

import cvxpy as cp

from .network import Network


class Variables:
    """The paper's variables, with a row per slot. Volumes are in units of `net.unit` Mbbl."""

    def __init__(self, net: Network, slots: int) -> None:
        self.net, self.slots = net, slots
        shape = (slots, len(net.pipes))
        self.Z = cp.Variable(shape, name="Z", boolean=True)  # is the operation in the slot?
        self.S = cp.Variable(shape, name="S")  # start
        self.D = cp.Variable(shape, name="D")  # duration
        self.E = self.S + self.D  # (11) end
        self.V = cp.Variable(shape, name="V")  # volume
        self.Vc = cp.Variable((slots, len(net.streams)), name="Vc")  # volume of each crude
        # Levels before each slot. The extra last row is the end of the horizon.
        self.L = cp.Variable((slots + 1, len(net.tanks)), name="L")
        self.Lc = cp.Variable((slots + 1, len(net.stocks)), name="Lc")
