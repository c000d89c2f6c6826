from contextlib import nullcontext

import pytest

from pensionlib import InputError
from pensionlib.display import baselines
from pensionlib.replication import Estimate, ReplicationError, Study, lock
from pensionlib.rerun.catalogue import find

WRONG = {"skewness": {"FC": 5.0}}


def study(**changes):
    return Study("owadally2013/plans", find("owadally2013/plans").values({}) | changes)


def test_a_wrong_value_raises_and_names_its_cell():
    with pytest.raises(ReplicationError, match="row 'skewness', column 'FC'"):
        study().compare("text", WRONG, "")


def test_another_seed_reports_a_failure_and_carries_on():
    run = study(seed=1)
    run.compare("text", WRONG, "")
    assert "failed" in run.records[-1]["verdicts"][0]


def test_another_model_gets_no_verdicts():
    run = study(lambda1=0.3)
    run.compare("text", WRONG, "")
    assert run.changed == ["lambda1"]
    assert run.records[-1]["verdicts"] == []


def test_a_claim_has_one_of_three_outcomes():
    run = study()
    for holds, stand_in in ((True, True), (False, False), (False, True)):
        run.claim("Table 1: so.", holds, "Why.", stand_in)
    assert [x["outcome"] for x in run.records[-3:]] == ["holds", "contradicted", "not confirmed with our stand-ins"]


def test_values_are_converted_in_place():
    namespace = find("owadally2013/plans").values({}) | {"volatility": "2%"}
    assert Study("owadally2013/plans", namespace).as_published
    assert namespace["volatility"] == 0.02


def test_impossible_values_and_unprinted_cells_are_refused():
    with pytest.raises(InputError, match="volatility must be"):
        study(volatility=-1)
    with pytest.raises(InputError, match="no cell"):
        study().compare("1", WRONG, "")


@pytest.mark.parametrize(
    ("ours", "recorded", "other_stream", "excused"),
    [(3.19, 3.21, True, True), (3.19, 3.21, False, False), (3.13, 3.21, True, False), (3.19, 3.18, True, False)],
)
def test_other_random_numbers_excuse_only_a_chance_failure(monkeypatch, ours, recorded, other_stream, excused):
    monkeypatch.setattr(baselines, "recorded_tables", lambda _: {"table-4": {("u=2", "TC sd"): recorded}})
    monkeypatch.setattr(lock, "is_other_stream", lambda _: other_stream)
    run = study()
    with nullcontext() if excused else pytest.raises(ReplicationError):
        run.compare("4", {"u=2": {"TC sd": Estimate(ours, error=0.01, paths=1000)}}, "")  # printed: 3.249
    assert ("judged in its place" in run.records[-1]["verdicts"][0][-1]) == excused
