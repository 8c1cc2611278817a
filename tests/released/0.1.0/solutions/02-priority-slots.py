# %%
from crude_lessons.exercises import check
# %%
answer = "d"

feedback = check("2.1", answer)
assert feedback.passed, feedback
feedback
# %%
def rows_of_19(slots, conflicts):
    return slots * (slots - 1) // 2 * conflicts


feedback = check("2.2", rows_of_19)
assert feedback.passed, feedback
feedback
# %%
def closed_until(S, Z, v, day):
    return [S[:, v] >= day * Z[:, v]]


feedback = check("2.3", closed_until)
assert feedback.passed, feedback
feedback
