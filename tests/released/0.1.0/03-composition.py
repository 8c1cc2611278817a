# %%
import cvxpy as cp
import matplotlib.pyplot as plt
import numpy as np

import crude_lessons as cl
from crude_lessons import widgets
from crude_lessons.exercises import check, hint
# %%
held = np.array([600, 400])  # Mbbl of A and B
margins = np.array([1, 6])  # $/bbl
volume = 300

drawn = cp.Variable(2, nonneg=True)
problem = cp.Problem(cp.Maximize(margins @ drawn), [cp.sum(drawn) == volume, drawn <= held])
problem.solve(solver=cp.SCIP, scip_params={"limits/time": 10})
assert problem.status == "optimal"

mixed = volume * held / held.sum()
for name, (a, b) in {"The solver draws": abs(drawn.value), "A real tank gives": mixed}.items():
    print(f"{name} {a:.0f} of A and {b:.0f} of B, worth {margins @ [a, b]:.0f} k$")
# %%
widgets.one_tank()
# %%
plant = cl.load_plant("lee1")
fill_then_draw = cl.Schedule([("s2", "c1", 0, 1, 300), ("c1", "d1", 1, 3, 400)])
report = cl.replay(plant, fill_then_draw)

Lc = report.inventory("c1").loc[1]  # on day 1, just before the draw
Vc = report.blends[fill_then_draw.operations[1]]
for c in Lc.index:
    assert np.isclose(Vc[c] * Lc.sum(), Lc[c] * sum(Vc.values()))
    print(f"crude {c}: {Lc[c]:.0f} of {Lc.sum():.0f} in the tank, {Vc[c]:.0f} in the draw")
# %%
lean = np.array([0.1, 100, 10])  # f, V, V_B: a small draw from a tank with little B
rich = np.array([0.9, 900, 810])  # a large draw from a tank with much B
halfway = (lean + rich) / 2

for name, (f, V, V_B) in {"lean": lean, "rich": rich, "halfway": halfway}.items():
    print(f"{name:8} V_B = {V_B:3.0f}, and f V = {f * V:3.0f}")
# %%
figure = plt.figure(figsize=(9, 3.8), layout="constrained")
surface = figure.add_subplot(1, 2, 1, projection="3d")
f, V = np.meshgrid(np.linspace(0, 1, 11), np.linspace(0, 1000, 11))
surface.plot_wireframe(f, V, f * V, color="grey", linewidth=0.6)
surface.plot(*np.array([lean, halfway, rich]).T, "s--", color="firebrick")
surface.set(xlabel="fraction f", ylabel="V (Mbbl)", zlabel="$V_B$ (Mbbl)")
surface.set(xticks=[0, 0.5, 1], yticks=[0, 500, 1000], zticks=[0, 500, 1000])
surface.view_init(elev=18, azim=-55)
surface.set_box_aspect(None, zoom=0.85)

cut = figure.add_subplot(1, 2, 2)
f, V, V_B = np.linspace(lean, rich, 41).T
cut.plot(V, f * V, color="black", label="true mixing, $V_B = f V$")
cut.plot(V, V_B, "s--", color="firebrick", markevery=20, label="straight line")
cut.set(xlabel="V (Mbbl), from lean to rich", ylabel="$V_B$ (Mbbl)")
cut.legend()
plt.show()
# %%
V_B, V, L_B, L = (cp.Variable(nonneg=True) for _ in range(4))
mixing = V_B * L == L_B * V

try:
    cp.Problem(cp.Maximize(V_B), [mixing, V <= L, L_B <= L, L <= 1000]).solve(solver=cp.SCIP)
except cp.DCPError as error:
    print("DCPError:", str(error).split(".")[0])
# %%
check("3.1", ...)  # a letter in quotes; for help, run hint("3.1")
# %%
check("3.2", ...)
# %%
def misplaced(tank, draw):
    return ...


check("3.3", misplaced)
