from itertools import pairwise, takewhile

import pytest
from cases import REFERENCE

import crude_lessons as cl
from crude_lessons.solvers import scip

PATIENT = 300  # these tests are about answers; the benchmark is about speed


def solved(name, method, **options):
    plant = cl.load_plant(name)
    result = cl.solve(
        plant, method, **{"slots": REFERENCE[name][0], "time_limit": PATIENT, **options}
    )
    if method != "relaxation":
        report = cl.replay(plant, result.schedule)
        assert report.ok and result.margin == report.margin
        assert result.status in ("optimal", "feasible")
    return result


@pytest.mark.parametrize("name", REFERENCE)
def test_iterative_comes_within_three_percent_with_milps_alone(name, monkeypatch):
    monkeypatch.delattr(scip.Scip, "add_mixing")
    result = solved(name, "iterative")
    assert name == "stubborn" or result.margin >= 0.97 * REFERENCE[name][2]
    freezing = list(takewhile(lambda step: step.step == "MILP", result.iterations))
    for before, after in pairwise(freezing):
        assert after.objective <= before.objective + 0.02
        assert after.free_binaries < before.free_binaries
        kept = [
            sorted(
                (op.slot, op.pipe, round(op.volume, 3))
                for op in step.schedule.operations
                if op.slot <= after.frozen_slots
            )
            for step in (before, after)
        ]
        assert kept[0] == kept[1]
    assert len(result.iteration_table()) == len(result.iterations)


@pytest.mark.parametrize("cuts", [True, False])
def test_iterative_recovers_from_a_dead_end(cuts, monkeypatch):
    monkeypatch.setattr("crude_lessons.methods.iterative.freeze", lambda m, *_: [m.V[0, 0] <= -1])
    steps = [step.step for step in solved("stubborn", "iterative", cuts=cuts).iterations]
    assert steps[:2] == ["MILP", "dead end"] and "pinned" in steps
