# %%
from crude_lessons.exercises import check
# %%
answer = "a"

feedback = check("5.1", answer)
assert feedback.passed, feedback
feedback
# %%
answer = (21 - 8) * 14

feedback = check("5.2", answer)
assert feedback.passed, feedback
feedback
# %%
def find_t_star(draws):
    wrong = [(slot, start) for slot, start, planned, true in draws if abs(planned - true) > 1e-6]
    return min(wrong)[1] if wrong else None


feedback = check("5.3", find_t_star)
assert feedback.passed, feedback
feedback
