# %%
from crude_lessons.exercises import check
# %%
answer = "b"

feedback = check("6.1", answer)
assert feedback.passed, feedback
feedback
# %%
import math

answer = math.ceil(800 / (4 * 15))

feedback = check("6.2", answer)
assert feedback.passed, feedback
feedback
# %%
def keeps_composition(Vc, V, f, same, other):
    return [Vc - f * V <= (1 - f) * same, Vc - f * V >= -f * other]


feedback = check("6.3", keeps_composition)
assert feedback.passed, feedback
feedback
