# %%
import matplotlib.pyplot as plt

import crude_lessons as cl
from crude_lessons import plots, widgets
from crude_lessons.exercises import check, hint
# %%
plant = cl.load_plant("lee1")
plots.flowsheet(plant)
plt.show()
# %%
plant
# %%
first_try = cl.Schedule(
    [
        ("v1", "s1", 0, 2, 1000),
        ("v2", "s2", 4, 6, 1000),
        ("s2", "c2", 0, 1, 500),
        ("s1", "c1", 3, 4, 500),
        ("c1", "d1", 0, 2, 500),
        ("c2", "d1", 2, 5, 1000),
        ("c1", "d1", 5, 8, 500),
    ]
)
plots.dashboard(plant, first_try)
plt.show()
# %%
report = cl.replay(plant, first_try)
report
# %%
plots.inventories(report)
plt.show()
# %%
by_hand = cl.Schedule(
    [
        ("c1", "d1", 0, 2, 500),  # while c1 feeds the CDU ...
        ("s1", "c2", 0, 0.5, 100),  # ... blend in c2
        ("s2", "c2", 0, 1, 400),
        ("c2", "d1", 2, 5, 1000),  # while c2 feeds the CDU ...
        ("s1", "c1", 2, 2.5, 150),  # ... blend in c1; this empties s1
        ("s2", "c1", 2, 2.5, 100),
        ("v1", "s1", 2.5, 4.5, 1000),
        ("s1", "c1", 4.5, 5, 250),
        ("c1", "d1", 5, 8, 500),
        ("s2", "c2", 5, 5.5, 250),  # only to empty s2
        ("v2", "s2", 5.5, 7.5, 1000),
    ]
)
cl.replay(plant, by_hand)
# %%
plots.dashboard(plant, by_hand)
plt.show()
# %%
widgets.scrub(plant, by_hand)
# %%
widgets.edit_schedule(plant, by_hand)
# %%
check("1.1", ...)  # a letter in quotes
# %%
check("1.2", ...)
# %%
def idle_days(feeds, horizon):
    return ...


check("1.3", idle_days)
# %%
my_operations = ...

check("1.4", my_operations)
