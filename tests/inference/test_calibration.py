import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from contagio import InputError
from contagio.base.table import Table
from contagio.inference.calibration.rounds import Calibration
from contagio.inference.calibration.sampling import accept, propose, shares
from contagio.inference.calibration.target import Scorer, Scoring, read_target
from contagio.io.tabular.sheet import SheetOptions

SQUARE = {"a": [0, 1], "b": [0, 1]}


def calibrate(error, seed=0, **keys):
    calibration, accepted = Calibration.parse(keys), None
    for round_ in calibration.schedule()[:-1]:
        trials = propose(calibration, round_, accepted, False, seed)
        trials.errors[:] = error(*calibration.values(trials.points).T)
        accepted = accept(calibration, accepted, round_, trials)
    return calibration.values(accepted.trials.points), shares(calibration, accepted, False)


@given(st.integers(4, 60), st.integers(0, 99))
def test_a_hypercube_has_one_sample_in_each_slice(count, seed):
    priors = {"a": [2, 3], "k": {"between": [1, count], "integer": True}}
    priors["z"] = {"between": [1, 100], "log": True}
    calibration = Calibration.parse(
        {"method": "latin_hypercube", "samples": count, "accepted": 2, "parameters": priors}
    )
    trials = propose(calibration, calibration.schedule()[0], None, False, seed)
    a, k, z = calibration.values(trials.points).T
    for slices in ((a - 2) * count, k - 1, np.log10(z) / 2 * count):
        assert sorted(slices.astype(int)) == list(range(count))


@given(st.sampled_from(["latin_hypercube", "abc"]), st.integers(0, 99))
def test_no_sample_breaks_a_bound_or_a_constraint(method, seed):
    def error(a, b):
        assert ((a >= 0) & (a < b) & (b <= 1)).all()
        return b - a + b

    order = [{"smaller": "a", "larger": "b"}]
    calibrate(error, seed, method=method, samples=100, parameters=SQUARE, constraints=order)


def test_abc_gives_the_posterior_of_a_normal_mean():
    rng = np.random.default_rng(1)
    keys = {"method": "abc", "samples": 60_000, "accepted": 2000, "parameters": {"mean": [0, 12]}}
    values, weights = calibrate(lambda mean: np.abs(rng.normal(mean) - 1), **keys)
    exact, size = stats.truncnorm(-1, 11, loc=1), 1 / (weights**2).sum()

    def moments(weights):
        mean = weights @ values[:, 0]
        return mean, np.sqrt(weights @ (values[:, 0] - mean) ** 2)

    tolerance = 4 * exact.std() / np.sqrt(size)
    assert moments(weights) == pytest.approx((exact.mean(), exact.std()), abs=tolerance)
    assert moments(np.full(2000, 1 / 2000))[1] != pytest.approx(exact.std(), abs=tolerance)


def test_finals_see_through_a_lucky_run():
    rng = np.random.default_rng(2)

    def miss(**keys):
        found = [
            calibrate(lambda a: np.abs(a - 0.5) + rng.normal(0, 0.2, len(a)), seed, **keys)[0][0, 0]
            for seed in range(20)
        ]
        return np.abs(np.array(found) - 0.5).mean()

    keys = {"method": "latin_hypercube", "samples": 200, "parameters": {"a": [0, 1]}}
    assert miss(finalists=10, checks=100, **keys) < miss(**keys) / 2


def test_the_error_is_the_least_over_a_column_and_counts_standard_errors():
    simulated = pd.DataFrame(
        {"month": [1, 1, 2, 2, 3, 3], "age": [0, 10] * 3, "y": [1, 2, 4, 4, 3, 6]}
    )
    target = Table.of({"age": [0.0, 10.0], "y": [1, 2], "y_se": [1, 2]}, "age")
    scoring = Scoring.parse({"column": "y", "best_of": "month", "rows": {"month": {"min": 2}}})
    score = Scorer(scoring, target, 1, sparse=False).score(Table(simulated, ("month", "age")))
    assert (score.error, score.predicted.tolist(), score.best) == (2, [3, 6], 3)


def test_the_likelihood_is_multinomial():
    scoring = Scoring.parse({"column": "nodes", "distance": "likelihood"})
    scorer = Scorer(
        scoring, Table.of({"degree": [1, 2], "nodes": [3, 7]}, "degree"), 10**9, sparse=True
    )
    errors = [
        scorer.score(Table.of({"degree": [1, 2, 5], "nodes": nodes}, "degree")).error
        for nodes in ([2, 7, 1], [5, 4, 1])
    ]
    exact = [stats.multinomial.logpmf([3, 7, 0], 10, p) for p in ([0.2, 0.7, 0.1], [0.5, 0.4, 0.1])]
    assert errors[1] - errors[0] == pytest.approx(exact[0] - exact[1])


def test_a_target_may_have_remarks_but_no_units_in_its_cells():
    tables = {"prevalence": Table.schema(["age"], ["percent"])}
    data = read_target(b"Age,percent,remarks\n0,1,checked\n5,2,small\n", SheetOptions(), tables)
    assert data.to_dict("list") == {"age": [0, 5], "percent": [1, 2]}
    with pytest.raises(InputError, match="line 2: 'percent' is '1%'; write a number"):
        read_target(b"age,percent\n0,1%\n5,2%\n", SheetOptions(), tables)


def test_abc_finds_a_narrow_valley_beside_a_plateau():
    def error(a, b, c):
        growth = a * b * c
        return np.where(growth < 0.29, 1, 100 * np.abs(growth - 0.3))

    def typical(method):
        keys = {"method": method, "samples": 500, "parameters": SQUARE | {"c": [0, 1]}}
        return np.mean([error(*calibrate(error, seed, **keys)[0].T) for seed in range(10)])

    assert typical("abc") < 0.8 * typical("latin_hypercube")
