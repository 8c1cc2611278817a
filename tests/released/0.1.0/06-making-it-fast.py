# %%
from time import perf_counter

import cvxpy as cp
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import crude_lessons as cl
from crude_lessons import plots, widgets
from crude_lessons.exercises import check, hint

lee1, stubborn = cl.load_plant("lee1"), cl.load_plant("stubborn")
# %%
rows = {}
for form, slots in {"sos": 10, "mos": 5}.items():
    result = cl.solve(lee1, "relaxation", formulation=form, slots=slots, cuts=False, time_limit=6)
    rows[form] = {
        "binaries": slots * len(lee1.connections),
        "best plan (k$)": result.margin,
        "bound (k$)": result.bound,
        "time (s)": result.seconds,
    }
pd.DataFrame(rows).T.astype(float).round(1)
# %%
for clique in cl.cliques(cl.load_plant("lee2")):
    if len(clique) > 2:
        print(", ".join(map(str, clique)))
# %%
z = cp.Variable(3, nonneg=True)
forms = {
    "pairs": [z[0] + z[1] <= 1, z[0] + z[2] <= 1, z[1] + z[2] <= 1],
    "clique": [cp.sum(z) <= 1],
}
for name, rules in forms.items():
    problem = cp.Problem(cp.Maximize(cp.sum(z)), rules)
    problem.solve(solver=cp.SCIP, scip_params={"limits/time": 10})
    assert problem.status == "optimal"
    print(f"{name}: {problem.value:.1f}")
# %%
optima = []
for label in ("with the symmetry rule", "without it"):
    model = cl.build_model(stubborn, slots=8, cuts=["run_counts"])
    if label == "without it":
        del model.families["earliest_slot"]
    start = perf_counter()
    optima.append(cl.solve_milp(model).margin)
    print(f"{label}: {optima[-1]:.2f} k$ in {perf_counter() - start:.1f} s")
assert np.isclose(*optima)
# %%
model = cl.build_model(stubborn, slots=6, cuts=cl.SEARCH_CUTS)
net = model.net
sulfur = np.array([stubborn.crudes[crude].properties["sulfur"] for _, crude in net.stocks])

rest_on_spec = []
for name, tank in stubborn.charging_tanks.items():
    in_tank = np.array([place == name for place, _ in net.stocks])
    feeding = model.Z @ np.array([pipe.source == name for pipe in net.pipes], dtype=float)
    low, high = tank.spec["sulfur"]
    for excess in ((sulfur - high) * in_tank, (low - sulfur) * in_tank):
        big_m = excess.max() * tank.capacity[1] / net.unit  # a tank full of the worst crude
        rest_on_spec.append(model.Lc[1:] @ excess <= big_m * (1 - feeding))

before, after = cl.solve_milp(model).margin, cl.solve_milp(model, rest_on_spec).margin
print(f"The bound falls from {before:.1f} to {after:.1f} k$")
assert np.isclose(after, cl.solve(stubborn, "relaxation", slots=6, cuts=["rest_on_spec"]).bound)
# %%
widgets.compare_cuts(stubborn, slots=6)
# %%
def envelope(Vc, f, V, f_low, f_high, V_high):
    return [
        Vc >= f_low * V,
        Vc <= f_high * V,
        Vc >= f_high * V + V_high * (f - f_high),
        Vc <= f_low * V + V_high * (f - f_low),
    ]


Vc, f, V = cp.Variable(), cp.Variable(), cp.Variable()
for f_low, f_high in [(0, 1), (0.25, 0.5), (0.39, 0.41)]:
    rules = [*envelope(Vc, f, V, f_low, f_high, 1000), f == 0.4, V == 500]
    problem = cp.Problem(cp.Maximize(Vc), rules)
    problem.solve(solver=cp.SCIP, scip_params={"limits/time": 10})
    assert problem.status == "optimal"
    print(
        f"f in [{f_low}, {f_high}]: Vc can reach {problem.value:.0f}; truly it is {0.4 * 500:.0f}"
    )
# %%
widgets.envelope()
# %%
results = {
    method: cl.solve(stubborn, method, slots=6, time_limit=20) for method in ("auto", "global")
}
assert results["auto"].margin <= results["global"].bound + 0.1
pd.DataFrame(
    {
        method: {
            "status": str(result.status),
            "margin (k$)": result.margin and round(result.margin, 2),
            "bound (k$)": round(result.bound, 2),
            "found after (s)": round(sum(step.seconds for step in result.iterations), 1),
            "ended after (s)": round(result.seconds, 1),
        }
        for method, result in results.items()
    }
).T
# %%
plots.dashboard(stubborn, results["auto"].schedule)
plt.show()
# %%
check("6.1", ...)  # a letter in quotes; for help, run hint("6.1")
# %%
check("6.2", ...)
# %%
def keeps_composition(Vc, V, f, same, other):
    return ...


check("6.3", keeps_composition)
