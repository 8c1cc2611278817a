import joblib
import pytest
from cases import LEE1, ONE_TANK
from pytest import approx

import crude_lessons as cl


def arriving(day):
    return LEE1.replace(vessels={"v2": {"arrival": day}})


@pytest.mark.parametrize("backend", ["loky", "threading", "sequential"])
def test_every_case_is_a_row_in_order(backend):
    with joblib.parallel_config(backend=backend):
        table = cl.sweep(arriving, [4, -1, 7.5], slots=5, n_jobs=2)
    assert list(table["value"]) == [4, -1, 7.5]
    assert list(table["status"]) == ["optimal", "error", "infeasible"]
    assert table.loc[0, "margin"] == approx(7975) and table["margin"][1:].isna().all()
    assert "negative" in table.loc[1, "message"] and table.loc[2, "cause"] == "data"
    assert cl.replay(LEE1, table.loc[0, "result"].schedule).ok


def test_a_sweep_shows_its_progress(capsys):
    cl.sweep(lambda days: ONE_TANK.replace(horizon=days), [3, 4], n_jobs=1, progress=True)
    assert "/2" in capsys.readouterr().err


def test_no_values_give_an_empty_table():
    table = cl.sweep(arriving, [], n_jobs=1)
    assert table.empty and "margin" in table


def test_a_misspelt_option_fails_at_once():
    with pytest.raises(TypeError, match="slot"):
        cl.sweep(arriving, [4], slot=5)
