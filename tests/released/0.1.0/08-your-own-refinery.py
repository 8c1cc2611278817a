# %%
from pathlib import Path

import matplotlib.pyplot as plt

import crude_lessons as cl
from crude_lessons import plots, widgets
from crude_lessons.exercises import check, hint
# %%
text = """\
# Days, Mbbl (thousand barrels), Mbbl/day, $/bbl.
horizon: 10
crudes:
  sweet: {margin: 3, properties: {sulfur: 0.004}}
  medium: {margin: 5, properties: {sulfur: 0.015}}
  sour: {margin: 7, properties: {sulfur: 0.03}}
vessels:
  Aurora: {arrival: 0, cargo: {sweet: 400}}
  Borealis: {arrival: 3, cargo: {sour: 600}}
storage_tanks:
  north: {capacity: [50, 800], initial: {sweet: 300}}
  south: {capacity: [50, 900], initial: {medium: 250}}
charging_tanks:
  mild:
    capacity: [0, 600]
    initial: {sweet: 300}
    demand: [500, 700]
    spec: {sulfur: [0, 0.01]}
  rich:
    capacity: [0, 600]
    initial: {medium: 200}
    demand: [500, 800]
    spec: {sulfur: [0.012, 0.024]}
cdus: [still]
connections:
  - [Aurora, north]
  - [Borealis, south]
  - [north, mild]
  - [north, rich]
  - [south, mild]
  - [south, rich]
  - [mild, still]
  - [rich, still]
flow_rates:
  unloading: [0, 400]
  transfer: [0, 300]
  distillation: [80, 200]
distillations: [2, 3]  # the fewest and the most runs
"""
Path("harbour.yaml").write_text(text, encoding="utf-8")
plant = cl.load_plant("harbour.yaml")
plots.flowsheet(plant)
plt.show()
# %%
Path("harbour-typo.yaml").write_text(text.replace("[south, rich]", "[south, rihc]"))
try:
    cl.load_plant("harbour-typo.yaml")
except cl.PlantError as error:
    print(error)
# %%
result = cl.solve(plant)
assert cl.replay(plant, result.schedule).ok
plots.dashboard(plant, result.schedule)
result
# %%
widgets.scrub(plant, result.schedule)
# %%
big_ship = plant.replace(vessels={"Borealis": {"cargo": {"sour": 1000}}})
cl.solve(big_ship)
# %%
cl.solve(plant, slots=2)
# %%
greedy = plant.replace(charging_tanks={"rich": {"demand": [1300, 1300]}})
outcome = cl.solve(greedy, slots=5)
assert outcome.cause == "rules"
outcome
# %%
blend = {"initial": {"sweet": 350, "sour": 150}}
spoilt = plant.replace(charging_tanks={"mild": blend, "rich": blend})
outcome = cl.solve(spoilt, slots=5)
assert outcome.cause == "mixing"
outcome
# %%
widgets.what_if(
    plant,
    [
        ("vessels", "Borealis", "arrival"),
        ("crudes", "sour", "margin"),
        ("charging_tanks", "rich", "spec", "sulfur"),
        ("charging_tanks", "rich", "demand"),
        ("storage_tanks", "south", "capacity"),
        ("distillations",),
    ],
    slots=5,
    methods=["auto", "iterative", "two_step", "relaxation", "global"],
    button=True,
)
# %%
def arriving_on(day):
    return plant.replace(vessels={"Borealis": {"arrival": day}})


table = cl.sweep(arriving_on, range(1, 10), slots=5, time_limit=20)
table["cost"] = table["margin"].max() - table["margin"]
table[["value", "margin", "cost", "cause"]].round(0)
# %%
_, ax = plt.subplots(figsize=(7, 3), layout="constrained")
ax.plot(table["value"], table["cost"], "o-")
ax.set(xlabel="arrival of Borealis (day)", ylabel="margin lost (k$)")
plt.show()
# %%
result.schedule.save("harbour-schedule.csv")
loaded = cl.load_schedule("harbour-schedule.csv")
assert loaded == result.schedule
print(cl.replay(plant, loaded))
loaded.to_frame().head().round(2)
# %%
check("8.1", ...)  # a letter in quotes; for help, run hint("8.1")
# %%
check("8.2", ...)
# %%
def storm(plant, first, last):
    return ...


check("8.3", storm)
