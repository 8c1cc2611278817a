# %%
import matplotlib.pyplot as plt
import pandas as pd

import crude_lessons as cl
from crude_lessons import paper, plots, widgets
from crude_lessons.exercises import check, hint
# %%
published = paper.results()
published  # NaN: no schedule
# %%
mos_slots = {"lee1": 5, "lee2": 6, "lee3": 5, "lee4": 4, "example10": 6}
plants = {name: cl.load_plant(name) for name in mos_slots}
theirs = published.groupby("plant").first().loc[list(plants)]

ours = {name: cl.solve(plants[name], "relaxation", slots=n).margin for name, n in mos_slots.items()}
bounds = pd.DataFrame({"paper": theirs["relaxation"], "ours, live": ours})
assert (abs(bounds["paper"] - bounds["ours, live"]) < 0.1).all()
bounds.round(1)
# %%
result = cl.solve(plants["lee1"], "iterative", formulation="sos", slots=10)
assert result.iterations[0].free_binaries == 80 and abs(result.iterations[0].objective - 7975) < 0.1
print(result.summary())
result.iteration_table()
# %%
saved = pd.read_csv("data/benchmark.csv")
caps = saved.groupby("run")["time_limit"].max()
print(f"Saved benchmark; caps: {caps['two_step']:.0f} s for SOS, {caps['scip']:.0f} s for scip")
table = saved.pivot(index="plant", columns="run", values="margin").loc[list(plants)]
table[["two_step", "iterative", "iterative_mos", "scip", "auto"]].round(1)  # NaN: no schedule
# %%
lees = ["lee1", "lee2", "lee3", "lee4"]
live = {name: cl.solve(plants[name], slots=mos_slots[name]).margin for name in lees}
margins = theirs.loc[lees, ["two_step", "iterative"]].add_prefix("paper's ")
margins.assign(**{"auto, live": pd.Series(live)}).round(1)
# %%
bound = saved.set_index(["plant", "run"]).loc[("lee3", "scip"), "bound"]
assert live["lee3"] - 0.1 < bound < theirs.loc["lee3", "iterative"]
print(f"With 5 MOS slots, no real schedule earns more than {bound:.1f} k$")
# %%
paper.table_s8()
# %%
result = cl.solve(plants["example10"], "iterative", slots=6, time_limit=30)
print(result.summary())
plots.convergence(result)
result.iteration_table()
# %%
best = cl.load_schedule("data/example10-schedule.csv")
for op in best.operations:  # leave out any transfer that the schedule can do without
    shorter = cl.Schedule(other for other in best.operations if other is not op)
    if op.target in plants["example10"].charging_tanks:
        before, after = (cl.replay(plants["example10"], each) for each in (best, shorter))
        best = shorter if after.ok and after.margin > before.margin - 0.01 else best

report = cl.replay(plants["example10"], best)
print(report)
print(f"It has {len(best.operations)} operations.")
print(f"The paper's best is {theirs.loc['example10', 'iterative']:.2f} k$, with 17 slots.")
assert report.ok and report.margin > theirs.loc["example10", "iterative"]
assert len(best.operations) <= 17
plots.gantt(plants["example10"], best)
plt.show()
# %%
no_specs = plants["lee1"].replace(charging_tanks={"c1": {"spec": None}, "c2": {"spec": None}})
printed = paper.table_s2()
printed
# %%
report = cl.replay(no_specs, printed)
plots.inventories(report)
report
# %%
widgets.edit_schedule(no_specs, printed)
# %%
check("7.1", ...)  # a letter in quotes; for help, run hint("7.1")
# %%
check("7.2", ...)  # a pair: (slot, volume)
# %%
def first_suspect(objectives):
    return ...


check("7.3", first_suspect)
