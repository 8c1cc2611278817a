# %%
from crude_lessons.exercises import check
# %%
answer = "a"

feedback = check("8.1", answer)
assert feedback.passed, feedback
feedback
# %%
answer = 10 - 900 / 400 - 600 / 400

feedback = check("8.2", answer)
assert feedback.passed, feedback
feedback
# %%
def storm(plant, first, last):
    for name, vessel in plant.vessels.items():
        if first <= vessel.arrival < last:
            plant = plant.replace(vessels={name: {"arrival": last}})
    return plant


feedback = check("8.3", storm)
assert feedback.passed, feedback
feedback
