import numpy as np
import pytest

from pensionlib import InputError
from pensionlib.replication import estimate, implied_by_neighbours, resampled


@pytest.mark.parametrize("statistic", ["mean", "sd", "var", "mean_square", "skewness", "kurtosis", "median", "p95"])
def test_standard_errors_match_the_spread_of_repeated_samples(statistic, rng):
    estimates = [estimate(statistic, sample) for sample in rng.beta(2, 5, (600, 4000))]
    assert np.mean([e.error for e in estimates]) == pytest.approx(np.std([e.value for e in estimates]), rel=0.1)


def test_values_for_a_known_distribution(rng):
    sample = rng.exponential(size=1_000_000)
    for statistic, truth in {"sd": 1, "mean_square": 2, "skewness": 2, "kurtosis": 9, "p95": np.log(20)}.items():
        assert estimate(statistic, sample).value == pytest.approx(truth, rel=0.04)


def test_a_constant_sample_has_no_error():
    assert (estimate("sd", np.full(7, 0.1)).value, estimate("sd", np.full(7, 0.1)).error) == (0, 0)


def test_an_unknown_statistic_is_refused():
    with pytest.raises(InputError, match="Did you mean 'mean'"):
        estimate("maen", np.ones(3))


def test_the_bootstrap_error_of_a_mean(rng):
    assert resampled(np.mean, rng.normal(size=2500), rng).error == pytest.approx(0.02, rel=0.2)


def test_neighbours_recover_a_hidden_cell(rng):
    theirs, ours = rng.normal(size=(2, 2, 5000))

    def cells(z):
        return z[0], z[1], 2 * z[0] - z[1]

    neighbours = [(cells(ours)[i], 0.0, cells(theirs)[i].mean()) for i in (0, 1)]
    implied = implied_by_neighbours("mean", (cells(ours)[2], 0.0), neighbours, 5000, rounding=1e-5)
    assert implied.value == pytest.approx(cells(theirs)[2].mean(), abs=1e-5)
    assert implied.error < 1e-4
