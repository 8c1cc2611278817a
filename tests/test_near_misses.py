"""A constraint is right if it allows what its rule allows, however it is written."""

import cvxpy as cp
import pytest

from crude_lessons.exercises import check


def closed(S, Z, v, day):
    return [S[:, v] >= day * Z[:, v]]


def closed_slot_by_slot(S, Z, v, day):
    for i in range(S.shape[0]):
        yield S[i, v] >= day - 100 * (1 - Z[i, v])


def closed_with_a_variable(S, Z, v, day):
    wait = cp.Variable(S.shape[0], nonneg=True)
    return S[:, v] == day * Z[:, v] + wait


RIGHT = [("2.3", closed), ("2.3", closed_slot_by_slot), ("2.3", closed_with_a_variable)]
NEAR = [
    ("2.3", lambda S, Z, v, day: [sum(S[:, v]) >= day * sum(Z[:, v])], "too loose"),
    ("2.3", lambda S, Z, v, day: [*closed(S, Z, v, day), sum(Z[:, v]) <= 1], "too tight"),
    ("2.3", lambda S, Z, v, day: [*closed(S, Z, v, day), sum(Z[:, v]) <= 3], "too tight"),
    ("2.3", lambda S, Z, v, day: [*closed(S, Z, v, day), sum(Z[:, v]) >= 1], "too tight"),
    ("2.3", lambda S, Z, v, day: [S >= day * Z], "too tight"),
    ("2.3", lambda S, Z, v, day: closed(S, Z, v, day + 0.01), "too tight"),
    ("2.3", lambda S, Z, v, day: closed(S, Z, v, day - 0.05), "too loose"),
    ("2.3", lambda S, Z, v, day: closed(S[:3], Z[:3], v, day), "too loose"),
    ("2.3", lambda S, Z, v, day: closed_with_a_variable(S, Z, v, day - 1), "too loose"),
    ("2.3", lambda S, Z, v, day: [cp.multiply(S, Z) >= 0], "multiply"),
    ("2.3", lambda S, Z, v, day: [cp.square(Z) <= S], "Keep them linear"),
    ("2.3", lambda S, Z, v, day: (S[i, v] >= 0 for i in range(99)), "IndexError"),
    ("2.3", lambda S, Z, v, day: [...], "not attempted"),
]


@pytest.mark.parametrize(("name", "answer"), RIGHT)
def test_any_way_of_writing_the_rule_passes(name, answer):
    feedback = check(name, answer)
    assert feedback.passed, feedback


@pytest.mark.parametrize(("name", "answer", "words"), NEAR)
def test_a_near_miss_is_told_which_way_it_errs(name, answer, words):
    feedback = check(name, answer)
    assert not feedback.passed and words in feedback.message
