# %%
from crude_lessons.exercises import check
# %%
answer = "b"

feedback = check("3.1", answer)
assert feedback.passed, feedback
feedback
# %%
answer = (300 * (1 - 200 / 800) + 200) / 800

feedback = check("3.2", answer)
assert feedback.passed, feedback
feedback
# %%
def misplaced(tank, draw):
    share = sum(draw.values()) / sum(tank.values())
    return sum(max(0, draw[c] - share * tank[c]) for c in tank)


feedback = check("3.3", misplaced)
assert feedback.passed, feedback
feedback
