# %%
from crude_lessons.exercises import check
# %%
answer = "d"

feedback = check("7.1", answer)
assert feedback.passed, feedback
feedback
# %%
answer = (2, 250 - 208.33)

feedback = check("7.2", answer)
assert feedback.passed, feedback
feedback
# %%
def first_suspect(objectives):
    for i in range(1, len(objectives)):
        if objectives[i] > objectives[i - 1] + 0.1:
            return i + 1
    return None


feedback = check("7.3", first_suspect)
assert feedback.passed, feedback
feedback
