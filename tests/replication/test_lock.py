import re
from math import nan

import numpy as np
import pytest
from rich.console import Console

from pensionlib.display import digests, panels
from pensionlib.replication import Estimate, lock
from pensionlib.replication.effects import judge_effect
from pensionlib.replication.lock import Entry, Place
from pensionlib.replication.published import Printed
from pensionlib.rerun import locking, results
from pensionlib.rerun.batch import execute_all, own_cache
from pensionlib.rerun.catalogue import notebook_names

HERE = Place("table", "1", "a", "b")


@pytest.fixture(scope="module")
def executed():
    return execute_all(notebook_names(), Console(quiet=True), own_cache())


@pytest.mark.slow
@pytest.mark.xdist_group("book")
def test_no_result_has_moved(executed):
    moved, notes = locking.check(executed)
    assert moved == [], "If this was meant, run: pensionlib check --update"
    assert notes[0].startswith("Lock: 0 of")
    if len(notes) > 1:
        pytest.skip(notes[1])


@pytest.mark.slow
@pytest.mark.xdist_group("book")
def test_every_claim_cites_its_paper(executed):
    claims = [claim["statement"] for each in executed.values() for claim, _ in results.records(each, "claim")]
    cited = r"(Sections?|Figures?|Tables?|Result|Proposition|Observation|Appendix)\b[^:]*: \w"
    assert len(claims) > 50 and len(set(claims)) == len(claims)
    assert [claim for claim in claims if not re.match(cited, claim)] == []


@pytest.mark.parametrize(
    ("old", "new", "same_stream", "moved", "uncompared"),
    [
        (Entry("1", "0.1"), Entry("1.0000001", "0.1"), True, 0, 0),
        (Entry("1", "0.1"), Entry("1.00001", "0.1"), True, 1, 0),
        (Entry("nan"), Entry("nan"), True, 0, 0),
        (Entry("inf"), Entry("1e300"), True, 1, 0),
        (Entry("holds", "?"), Entry("contradicted", "?"), True, 1, 0),
        (Entry("1"), None, True, 1, 0),
        (Entry("1", "0.1"), Entry("1.7", "0.1"), False, 0, 0),
        (Entry("1", "0.1"), Entry("1.8", "0.1"), False, 1, 0),
        (Entry("1"), Entry("1.001"), False, 1, 0),
        (Entry("1", "?"), Entry("2", "?"), False, 0, 1),
    ],
)
def test_drift(old, new, same_stream, moved, uncompared):
    drift = lock.compare({HERE: old}, {HERE: new} if new else {}, same_stream)
    assert (len(drift.moved), drift.uncompared) == (moved, uncompared)


def test_another_random_stream_is_noticed(monkeypatch):
    usual = lock.stream()
    monkeypatch.setattr(np.random, "default_rng", lambda seed: np.random.Generator(np.random.Philox(seed)))
    assert len(lock.compare(usual, lock.stream()).moved) == len(usual)


def test_a_figure_changes_its_digest_when_two_curves_swap():
    def digest(*curves):
        figure, axes = panels()
        axes.plot(np.transpose(curves))
        return digests.of_figure(figure)

    assert digest([1, 2, nan], [3, 5, 4]) == digest([1, 2, nan], [3, 5, 4]) != digest([3, 5, 4], [1, 2, nan])


@pytest.mark.parametrize(
    ("cell", "ours", "approximated", "status"),
    [
        ("79.0%", 0.034, False, "agrees"),
        ("79.0%", 0.027, False, "same sign"),
        ("79.0%", 0.027, True, "agrees"),
        ("79.0%", 0.0, True, "failed"),
        ("79.0%", -0.034, True, "failed"),
        ("75.7%", -0.001, True, "too small"),
        ("75.6%", 0.02, True, "failed"),
    ],
)
def test_effects(cell, ours, approximated, status):
    paired = Estimate(ours, error=0.0002, paths=40_000)
    assert judge_effect(Printed(cell), Printed("75.6%"), paired, 10_000, approximated).status == status


def test_the_recorded_lock_can_be_compared_under_other_random_numbers(root):
    for path in root.glob("lock/*/*.csv"):
        recorded = lock.read(path)
        assert lock.compare(recorded, recorded, same_stream=False).moved == []
