"""Draw a large plant around a made-up schedule, so that it is known to be feasible.

python benchmarks/draw_plant.py FILE.yaml --days 90
"""

import argparse
from random import Random
from typing import Any

import crude_lessons as cl

HEEL, STORAGE, CHARGING, RATE = 50, 1200, 800, 105  # Mbbl, and Mbbl/day for a CDU


def draw_plant(
    seed: int = 1,
    days: int = 30,
    cdus: int = 3,
    tanks: int = 6,
    shared: bool = False,
    slack: float = 0.1,
    uneven: float = 0.2,
) -> tuple[cl.Plant, cl.Schedule]:
    """Return a plant and a schedule for it. Specs and demands lie `slack` beyond that schedule."""
    random = Random(seed)
    for _ in range(1000):
        loose, schedule = _dispatched(random, days, cdus, tanks, shared, uneven)
        if (report := cl.replay(loose, schedule)).ok:
            break
    else:
        raise ValueError("No schedule could be made up. Give the plant more tanks.")
    limits = {}
    for tank in loose.charging_tanks:
        feeds = report.out_of(tank)
        total, spec = sum(feed.volume for feed in feeds), {}
        for k, spread in (("sulfur", 0.03), ("density", 0.06)) if feeds else ():
            values = [report.quality(feed, k) for feed in feeds]
            room = slack * spread + 1e-4
            spec[k] = [round(min(values) - room, 4), round(max(values) + room, 4)]
        limits[tank] = {
            "demand": [int(total * (1 - slack)), int(total * (1 + slack)) + 1],
            "spec": spec,
        }
    plant = loose.replace(charging_tanks=limits)
    assert cl.replay(plant, schedule).ok
    return plant, schedule


def _dispatched(
    random: Random, days: int, cdus: int, tanks: int, shared: bool, uneven: float
) -> tuple[cl.Plant, cl.Schedule]:
    """Run a plant without specs, refilling each tank as its feed ends. It may break a rule."""
    sulfur = {name: random.uniform(0.003, 0.035) for name in "ABCDEFGHI"}
    stores = {f"s{i + 1}": random.randrange(400, 700, 10) for i in range(2 * cdus + 1)}
    charging = {f"c{i + 1}": random.randrange(350, 700, 10) for i in range(tanks)}
    level: dict[str, float] = {**stores, **charging}
    free = dict.fromkeys([*level, "berth", *(f"d{i + 1}" for i in range(cdus))], 0.0)
    sources = {c: random.sample(list(stores), min(4, len(stores))) for c in charging}
    pipes = {(s, c) for c in charging for s in sources[c]}
    for i, c in enumerate(charging):
        pipes |= {(c, f"d{(i + k) % cdus + 1}") for k in range(1 + shared)}
    runs: list[tuple[Any, ...]] = []
    vessels: dict[str, Any] = {}

    def run(source: str, target: str, start: float, end: float, volume: float) -> None:
        runs.append((source, target, start, end, volume))
        for unit, sign in ((source, -1), (target, 1)):
            level[unit] = level.get(unit, 0) + sign * volume
            free[unit] = max(free.get(unit, 0), end)

    while (now := free[cdu := min((d for d in free if d[0] == "d"), key=free.__getitem__)]) < days:
        cargo = 200 * cdus
        while (arrival := round(0.5 + len(vessels) * cargo / (RATE * cdus), 1)) < min(
            now + 1, days - 4
        ):
            name, (tank, *others) = f"v{len(vessels) + 1}", sorted(stores, key=level.__getitem__)
            vessels[name] = {"arrival": arrival, "cargo": {random.choice(list(sulfur)): cargo}}
            pipes |= {(name, tank), (name, random.choice(others))}
            start = max(arrival, free[tank], free["berth"])
            free["berth"] = start + cargo / 600
            run(name, tank, start, free["berth"], cargo)
        tank = min((c for c in charging if (c, cdu) in pipes), key=free.__getitem__)
        end = min(days, now + max(0.5, (level[tank] - HEEL) / RATE * random.uniform(0.85, 1)))
        run(tank, cdu, now, end, RATE * (end - now))
        wanted = min(CHARGING, 560 * random.uniform(1 - uneven, 1 + uneven)) - level[tank]
        for store in sorted(sources[tank], key=lambda s: -level[s]):
            volume, start = min(wanted, level[store] - HEEL, 300), max(end, free[store])
            if volume > 0 and start + volume / 500 < min(days, end + 2.5):
                run(store, tank, start, start + volume / 500, volume)
                wanted -= volume

    def holding(volume: float, capacity: int) -> dict[str, Any]:
        return {"capacity": [HEEL, capacity], "initial": {random.choice(list(sulfur)): volume}}

    crudes = {
        name: {
            "margin": round(2.5 + 140 * x + random.uniform(-0.7, 0.7), 1),
            "properties": {
                "sulfur": round(x, 4),
                "density": round(0.835 + 2 * x + random.uniform(-0.01, 0.01), 3),
            },
        }
        for name, x in sulfur.items()
    }
    plant = cl.Plant(
        horizon=days,
        crudes=crudes,
        vessels=vessels,
        storage_tanks={s: holding(x, STORAGE) for s, x in stores.items()},
        charging_tanks={
            c: holding(x, CHARGING) | {"demand": [0, 1e6]} for c, x in charging.items()
        },
        cdus=[d for d in free if d[0] == "d"],
        connections=sorted(pipes),
        flow_rates={"unloading": [0, 600], "transfer": [0, 500], "distillation": [70, 140]},
        distillations=[cdus, sum(source in charging for source, *_ in runs)],
    )
    return plant, cl.Schedule(runs)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    for name, default in (
        ("seed", 1),
        ("days", 30),
        ("cdus", 3),
        ("tanks", 6),
        ("slack", 0.1),
        ("uneven", 0.2),
    ):
        parser.add_argument(f"--{name}", type=type(default), default=default)
    parser.add_argument("--shared", action="store_true", help="each tank can feed two CDUs")
    options = vars(parser.parse_args())
    file = options.pop("file")
    plant, schedule = draw_plant(**options)
    plant.save(file)
    print(
        f"The schedule that it was drawn around earns {cl.replay(plant, schedule).margin:.2f} k$."
    )
