"""Learn refinery crude-oil scheduling: load a plant, solve it, and replay the schedule."""

from .errors import PlantError, ScheduleError
from .files.plant_file import bundled_plants, load_plant
from .files.schedule_file import load_schedule
from .model.build import MIXING_CUTS, SEARCH_CUTS, build_model
from .physics.report import Report, replay
from .physics.rules import Violation
from .plant import Plant
from .result import Cause, Iteration, Result, Status
from .schedule import Operation, Schedule
from .solving import last_result, solve, solve_milp
from .sweeps import last_sweep, sweep
from .topology import cliques, conflict_graph

__all__ = [
    "MIXING_CUTS",
    "SEARCH_CUTS",
    "Cause",
    "Iteration",
    "Operation",
    "Plant",
    "PlantError",
    "Report",
    "Result",
    "Schedule",
    "ScheduleError",
    "Status",
    "Violation",
    "build_model",
    "bundled_plants",
    "cliques",
    "conflict_graph",
    "last_result",
    "last_sweep",
    "load_plant",
    "load_schedule",
    "replay",
    "solve",
    "solve_milp",
    "sweep",
]
