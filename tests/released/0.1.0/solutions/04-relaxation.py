# %%
from crude_lessons.exercises import check
# %%
answer = "c"

feedback = check("4.1", answer)
assert feedback.passed, feedback
feedback
# %%
answer = (560 * 0.01 + 440 * 0.06) / 1000

feedback = check("4.2", answer)
assert feedback.passed, feedback
feedback
# %%
def claimed_margin(held, margins, volume):
    claim = 0
    for crude in sorted(held, key=margins.get, reverse=True):
        taken = min(held[crude], volume)
        claim += margins[crude] * taken
        volume -= taken
    return claim


feedback = check("4.3", claimed_margin)
assert feedback.passed, feedback
feedback
