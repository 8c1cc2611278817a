# %%
from itertools import combinations

import cvxpy as cp
import matplotlib.pyplot as plt
import numpy as np

import crude_lessons as cl
from crude_lessons import plots, widgets
from crude_lessons.exercises import check, hint

plant = cl.load_plant("lee1")
# %%
widgets.conflicts(plant)
# %%
n, H = 10, plant.horizon
pipes = plant.connections
shape = (n, len(pipes))

Z = cp.Variable(shape, boolean=True)
S = cp.Variable(shape, nonneg=True)
D = cp.Variable(shape, nonneg=True)
E = S + D  # (11)
Vc = {c: cp.Variable(shape, nonneg=True) for c in plant.crudes}
V = sum(Vc.values())  # (24)

print(Z.size, "binary variables")
# %%
def into(unit):
    return np.array([pipe.target == unit for pipe in pipes], dtype=float)


def out_of(unit):
    return np.array([pipe.source == unit for pipe in pipes], dtype=float)


is_feed = sum(into(cdu) for cdu in plant.cdus)
earlier = np.tri(n + 1, n, k=-1)  # row i of `earlier @ X` sums X over the slots before i
# %%
rules = [cp.sum(Z, axis=1) == 1, E <= H * Z]
# %%
i, j = np.triu_indices(n, k=1)  # all pairs of slots with i < j
for conflict in cl.conflict_graph(plant).edges:
    pair = np.array([pipe in conflict for pipe in pipes], dtype=float)
    rules += [E[i] @ pair <= S[j] @ pair + H * (1 - Z[j] @ pair)]
# %%
for name, vessel in plant.vessels.items():
    unloads = Z @ out_of(name)
    rules += [cp.sum(unloads) == 1, S @ out_of(name) >= vessel.arrival * unloads]
    rules += [Vc[c] @ out_of(name) == vessel.cargo.get(c, 0) * unloads for c in plant.crudes]

queue = sorted(plant.vessels, key=lambda name: plant.vessels[name].arrival)
for first, second in combinations(map(out_of, queue), 2):
    rules += [
        cp.sum(E @ first) <= cp.sum(S @ second),  # (14)
        earlier[:-1] @ Z @ first >= earlier[1:] @ Z @ second,  # (15)
    ]
# %%
rules += [cp.sum(D @ into(cdu)) == H for cdu in plant.cdus]

fewest, most = plant.distillations
rules += [cp.sum(Z @ is_feed) >= fewest, cp.sum(Z @ is_feed) <= most]

slowest, fastest = np.array([plant.flow_rates.of(plant.kind(p.source)) for p in pipes]).T
rules += [V >= D @ np.diag(slowest), V <= D @ np.diag(fastest)]

largest = max(tank.capacity[1] for tank in plant.tanks.values())
rules += [V <= largest * Z]
# %%
for name, tank in plant.tanks.items():
    net_inflow = into(name) - out_of(name)
    Lc = {c: tank.initial.get(c, 0) + earlier @ Vc[c] @ net_inflow for c in plant.crudes}
    L = sum(Lc.values())
    rules += [L >= tank.capacity[0], L <= tank.capacity[1]]
    rules += [amount >= 0 for amount in Lc.values()]
# %%
for name, tank in plant.charging_tanks.items():
    fed = V @ out_of(name)
    rules += [cp.sum(fed) >= tank.demand[0], cp.sum(fed) <= tank.demand[1]]
    for k, (low, high) in tank.spec.items():
        carried = sum(crude.properties[k] * Vc[c] for c, crude in plant.crudes.items())
        rules += [carried @ out_of(name) >= low * fed, carried @ out_of(name) <= high * fed]

margin = sum(crude.margin * cp.sum(Vc[c] @ is_feed) for c, crude in plant.crudes.items())
# %%
graph = cl.conflict_graph(plant)
swappable = np.array([[w < v and w not in graph[v] for v in pipes] for w in pipes], dtype=float)
rules += [Z[:-1] + Z[1:] @ swappable <= 1]

problem = cp.Problem(cp.Maximize(margin), rules)
problem.solve(solver=cp.SCIP, scip_params={"limits/time": 100})
assert problem.status == "optimal", problem.status
print(f"{problem.status}: {problem.value:.1f} k$")
# %%
schedule = cl.Schedule(
    cl.Operation(*pipes[v], S.value[i, v], E.value[i, v], V.value[i, v], slot=i + 1)
    for i, v in np.argwhere(V.value > 1e-4)
)
plots.gantt(plant, schedule)
plt.show()
# %%
packaged = cl.solve(plant, method="relaxation", formulation="sos", slots=n)
assert abs(packaged.margin - problem.value) < 0.01
print(f"{packaged.margin:.1f} k$ from these families:")
print(*cl.build_model(plant, n, "sos").families, sep="\n")
# %%
widgets.what_if(
    plant, slots=9, methods=["relaxation"], formulation="sos", time_limit=30, button=True
)
# %%
check("2.1", ...)  # a letter in quotes; for help, run hint("2.1")
# %%
def rows_of_19(slots, conflicts):
    return ...


check("2.2", rows_of_19)
# %%
def closed_until(S, Z, v, day):
    return ...


check("2.3", closed_until)
