# %%
import matplotlib.pyplot as plt
import pandas as pd

import crude_lessons as cl
from crude_lessons import plots, widgets
from crude_lessons.exercises import check, hint
# %%
plant = cl.load_plant("lee3")
model = cl.build_model(plant, slots=5, cuts=True)
net = model.net

# Each crude that can leave a tank: its column in Vc, its pipe's column in V, the tank, the crude.
draws = [
    (s, net.pipes.index(pipe), pipe.source, crude)
    for s, (pipe, crude) in enumerate(net.streams)
    if pipe.source in plant.tanks
]


def fraction(plan, slot, tank, crude):
    level = plan.L[slot, net.tanks.index(tank)]
    return plan.Lc[slot, net.stocks.index((tank, crude))] / level if level > 1e-6 else 0.0
# %%
def first_discrepancy(plan):
    for slot in range(model.slots):
        starts = [
            plan.S[slot, v]
            for s, v, tank, crude in draws
            if abs(plan.Vc[slot, s] - fraction(plan, slot, tank, crude) * plan.V[slot, v]) > 1e-4
        ]
        if starts:
            return slot, min(starts)
    return None
# %%
def freeze(plan, slot):
    past = [model.Z[i] == plan.Z[i] for i in range(slot)]
    past += [model.Vc[i] == plan.Vc[i] for i in range(slot)]
    mixing = [
        model.Vc[slot, s] == fraction(plan, slot, tank, crude) * model.V[slot, v]
        for s, v, tank, crude in draws
    ]
    return past + mixing
# %%
plans = [cl.solve_milp(model)]
while plans[-1] and first_discrepancy(plans[-1]):
    slot, t_star = first_discrepancy(plans[-1])
    print(f"{plans[-1].margin:7.1f} k$, first wrong in slot {slot + 1} at t* = {t_star:.2f}")
    plans.append(cl.solve_milp(model, freeze(plans[-1], slot)))

if plans[-1]:
    print(f"{plans[-1].margin:7.1f} k$, no discrepancy")
    report = cl.replay(plant, plans[-1].schedule())
    assert report.ok and abs(report.margin - plans[-1].margin) < 0.1
    print(report)
else:
    print("A dead end: what is frozen cannot be completed.")
# %%
plots.dashboard(plant, plans[0].schedule())
plt.show()
# %%
plots.dashboard(plant, [plan for plan in plans if plan][-1].schedule())
plt.show()
# %%
result = cl.solve(plant, method="iterative", slots=5)
assert abs(result.iterations[0].objective - plans[0].margin) < 0.1  # the same first MILP
assert cl.replay(plant, result.schedule).ok
print(result.summary())
result.iteration_table()
# %%
plots.convergence(result)
plt.show()
# %%
widgets.iterations(plant, result)
# %%
rows = {}
for name, slots in {"lee1": 5, "lee3": 5, "stubborn": 6}.items():
    case = cl.load_plant(name)
    methods = ("relaxation", "two_step", "iterative", "auto")
    rows[name] = {method: cl.solve(case, method, slots=slots).margin for method in methods}
    assert rows[name]["iterative"] <= rows[name]["relaxation"] + 0.1
pd.DataFrame(rows).T.astype(float).round(1)  # NaN: no schedule
# %%
check("5.1", ...)  # a letter in quotes; for help, run hint("5.1")
# %%
check("5.2", ...)
# %%
def find_t_star(draws):
    return ...


check("5.3", find_t_star)
