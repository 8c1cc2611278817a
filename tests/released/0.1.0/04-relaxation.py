# %%
import cvxpy as cp
import matplotlib.pyplot as plt
import pandas as pd

import crude_lessons as cl
from crude_lessons import plots, widgets
from crude_lessons.exercises import check, hint
# %%
stubborn = cl.load_plant("stubborn")
plots.flowsheet(stubborn)
bound = cl.solve(stubborn, method="relaxation", slots=6).margin
print(f"No schedule with 6 slots earns more than {bound:.2f} k$")
# %%
stubborn_sequence = [
    [("s1", "c1"), ("s2", "c1"), ("c2", "d1")],
    [("v1", "s1")],
    [("v2", "s2")],
    [("s2", "c1"), ("s2", "c2")],
    [("c1", "d1")],
    [("c2", "d1")],
]
relaxed = cl.solve(stubborn, method="relaxation", sequence=stubborn_sequence)
assert abs(relaxed.margin - bound) < 0.01  # this sequence is optimal
plots.dashboard(stubborn, relaxed.schedule)
plt.show()
# %%
report = cl.replay(stubborn, relaxed.schedule)
assert "spec" in [violation.rule for violation in report.violations]
print(f"Claimed: {relaxed.margin:.0f} k$. Replayed: {report.margin:.0f} k$.")
report
# %%
draws = report.draws
draws[abs(draws["planned"] - draws["true"]) > 0.01].round(2)
# %%
plots.inventories(report)
plt.show()
# %%
def two_step(plant, sequence):
    milp = cl.solve(plant, method="relaxation", sequence=sequence)
    nlp = cl.solve(plant, method="global", sequence=milp.sequence)
    return milp, nlp


def show(milp, nlp):
    repaired = "no schedule" if nlp.margin is None else f"{nlp.margin:.1f} k$"
    print(f"MILP: {milp.margin:.1f} k$    NLP: {repaired}")
# %%
lee1 = cl.load_plant("lee1")
lee1_sequence = [
    [("s2", "c2"), ("c1", "d1")],
    [("s1", "c1"), ("s2", "c1"), ("c2", "d1")],
    [("v1", "s1"), ("s2", "c2")],
    [("s1", "c1"), ("v2", "s2")],
    [("c1", "d1"), ("s2", "c2")],
]
milp, nlp = two_step(lee1, lee1_sequence)
show(milp, nlp)

assert abs(nlp.margin - cl.solve(lee1, method="relaxation", slots=5).margin) < 0.1
packaged = cl.solve(lee1, method="two_step", sequence=lee1_sequence)
assert abs(packaged.margin - nlp.margin) < 0.1  # the package's method agrees with ours
plots.dashboard(lee1, nlp.schedule)
plt.show()
# %%
lee3 = cl.load_plant("lee3")
lee3_sequence = [
    [("v1", "s1"), ("s2", "c1"), ("c2", "d1"), ("c3", "d2")],
    [("v2", "s2"), ("s1", "c1"), ("s3", "c2")],
    [("v3", "s3"), ("s2", "c3"), ("c1", "d1"), ("c2", "d2")],
    [("s3", "c3")],
    [("c3", "d2")],
]
milp, nlp = two_step(lee3, lee3_sequence)
show(milp, nlp)
print(f"Gap: {(milp.margin - nlp.margin) / milp.margin:.1%}")

assert abs(milp.margin - cl.solve(lee3, method="relaxation", slots=5).margin) < 0.1
# %%
milp, nlp = two_step(stubborn, stubborn_sequence)
show(milp, nlp)
assert nlp.status == "infeasible"
# %%
cases = {"lee1": (lee1, lee1_sequence), "lee3": (lee3, lee3_sequence)}
cases["stubborn"] = (stubborn, stubborn_sequence)
rows = {}
for name, (plant, sequence) in cases.items():
    milp, nlp = two_step(plant, sequence)
    best = cl.solve(plant, slots=len(sequence))
    rows[name] = {"bound": milp.margin, "two-step": nlp.margin, "best found": best.margin}
pd.DataFrame(rows).T.astype(float).round(1)  # NaN: no schedule
# %%
widgets.what_if(
    lee1,
    [("crudes", "C", "margin"), ("charging_tanks", "c1", "spec", "sulfur")],
    slots=5,
    methods=["relaxation", "two_step"],
)
# %%
check("4.1", ...)  # a letter in quotes; for help, run hint("4.1")
# %%
one_tank = cl.Plant(
    horizon=5,
    crudes={
        "sweet": {"margin": 2, "properties": {"sulfur": 0.01}},
        "sour": {"margin": 5, "properties": {"sulfur": 0.06}},
    },
    charging_tanks={
        "c1": {
            "capacity": [0, 1000],
            "initial": {"sweet": 560, "sour": 440},
            "demand": [500, 500],
            "spec": {"sulfur": [0.01, 0.02]},
        }
    },
    cdus=["d1"],
    connections=[("c1", "d1")],
    flow_rates={"unloading": [0, 500], "transfer": [0, 500], "distillation": [50, 500]},
    distillations=[1, 1],
)
model = cl.build_model(one_tank, slots=1)
problem = cp.Problem(cp.Maximize(model.objective), model.constraints)
problem.solve(solver=cp.SCIP, scip_params={"limits/time": 10})
assert problem.status == "optimal"
print(f"{problem.status}: {problem.value:.0f} k$")
# %%
check("4.2", ...)
# %%
def claimed_margin(held, margins, volume):
    return ...


check("4.3", claimed_margin)
