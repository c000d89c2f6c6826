from math import inf, nan, sqrt

import pytest

from pensionlib import InputError
from pensionlib.replication import Band, Estimate, given
from pensionlib.replication.published import Printed, papers
from pensionlib.replication.scorecard import as_csv, complete
from pensionlib.replication.verdicts import judge

CELL = ("owadally2013", "1", "error=0", "FC sd")
BAND = Band("No data.", relative=0.1)


@pytest.mark.parametrize(
    ("printed", "ours", "status"),
    [
        ("1.25", Estimate(1.254), "reproduced"),
        ("1.25", Estimate(1.256), "failed"),
        ("1.25", Estimate(1.256).allowing(0.002, "Grid."), "reproduced"),
        ("75.6%", Estimate(0.7563), "reproduced"),
        ("75.6%", Estimate(75.6), "failed"),
        ("1.25", Estimate(nan), "failed"),
        ("1.25", Estimate(9.0, error=inf), "failed"),
        ("1.25", Estimate(inf), "failed"),
        ("nonstationary", Estimate(inf), "reproduced"),
        ("nonstationary", Estimate(1e12), "failed"),
        ("10.0", Estimate(10.9).within(BAND), "approximated"),
        ("10.0", Estimate(11.2, error=1.0).within(BAND), "failed"),
        ("4.45", Estimate(1.891).misprinted("1.89", "Why."), "erratum"),
        ("4.45", Estimate(4.45).misprinted("1.89", "Why."), "failed"),
        ("1.25", Estimate(1.25, 0.1, 100, exact=1.3), "failed"),
        ("1.25", Estimate(1.6, 0.1, 100, exact=1.25), "reproduced"),
        ("1.25", Estimate(9.0, 0.1, 100, exact=1.25), "failed"),
        ("2.0", Estimate(2.1, 0.1, 100, exact=8.0, repeats=12), "reproduced"),
        ("2.0", Estimate(2.1, 0.1, 100, exact=2.5, repeats=12), "failed"),
        ("1056", Estimate(1056.9).truncated("Why."), "reproduced"),
        ("1056", Estimate(1055.9).truncated("Why."), "failed"),
        ("6.15%", given("Proprietary."), "input"),
    ],
)
def test_statuses(printed, ours, status):
    assert judge(CELL, Printed(printed), ours, 0).status == status


def test_tolerance_counts_both_samples_in_the_units_printed():
    verdict = judge(CELL, Printed("75.6%"), Estimate(0.75, error=0.001, paths=40_000), paper_paths=10_000)
    assert (verdict.computed, verdict.tolerance) == pytest.approx((75, 0.05 + 5 * sqrt(0.1**2 + 0.2**2)))


def test_an_exact_value_is_allowed_only_the_papers_sampling_error():
    verdict = judge(CELL, Printed("75.6%"), Estimate(0.75, 0.001, 40_000, exact=0.76), paper_paths=10_000)
    assert (verdict.computed, verdict.tolerance) == pytest.approx((76, 0.05 + 5 * 0.2))


def test_the_scorecard_has_every_printed_number():
    lines = as_csv(complete([], papers())).splitlines()
    assert lines[0] == "paper,table,row,column,printed,computed,tolerance,status,note"
    assert len(lines) == 1 + 1400


def test_an_unjudged_cell_fails_if_its_chapter_exists_and_is_pending_otherwise(small_book, monkeypatch):
    monkeypatch.chdir(small_book)
    assert {verdict.status for verdict in complete([], ["owadally2013"])} == {"failed"}
    assert {verdict.status for verdict in complete([], ["blake2011"])} == {"pending"}


def test_a_cell_cannot_be_judged_twice():
    verdict = judge(CELL, Printed("1"), Estimate(1), 0)
    with pytest.raises(InputError, match="same cell"):
        complete([verdict, verdict], ["owadally2013"])
