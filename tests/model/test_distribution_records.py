"""Every record of a distribution: its sampler is held against all else that it states. A new record is covered."""

from functools import cache

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from budget_engine.compiler.program import Program
from budget_engine.evaluation.run_steps import Values
from budget_engine.formulas.expression import constant
from budget_engine.model.distributions import Distribution, named_distribution

COUNT = 400_000


def each(distributions):
    return pytest.mark.parametrize("distribution", list(distributions))


@cache
def parts_drawn(distribution):
    """The variates of the value, or of each part of a complex one, at the typical shape."""
    record = distribution.record
    return np.array(record.sampler(np.random.default_rng(1), COUNT, record.typical_shape), dtype=float)


def shape_under(key, distribution):
    return distribution.record.typical_shape if distribution.record.shape_key == key else 0.0


@each(Distribution)
def test_every_name_leads_to_its_record(distribution):
    record = distribution.record
    assert {named_distribution(name) for name in (record.name, record.german, *record.spellings.split())} == {
        distribution
    }


@each(Distribution)
def test_the_sampler_has_the_stated_deviation_and_kurtosis(distribution):
    dof = shape_under("dof", distribution)
    deviation = stats.t.std(dof) if dof else 1
    parts = parts_drawn(distribution)
    assert len(parts) == (2 if distribution.circular else 1)
    for variates in parts:
        assert (variates.mean(), variates.std()) == approx((0, deviation), abs=0.005)
        assert stats.kurtosis(variates) == approx(distribution.record.excess_kurtosis, rel=0.05, abs=0.02)


@each(filter(lambda distribution: distribution.bounded, Distribution))
def test_the_sampler_reaches_to_the_divisor_and_no_further(distribution):
    divisor = Values(Program(), {})(distribution.divisor(constant(shape_under("beta", distribution))))
    farthest = np.linalg.norm(parts_drawn(distribution), axis=0).max()
    assert 0.995 * divisor < farthest < 1.000001 * divisor


@each(Distribution)
def test_the_characteristic_function_is_that_of_the_sampler(distribution):
    """It has no imaginary part, since the convolution takes every distribution to be symmetric."""
    x, dof = np.array([0.1, 0.5, 1, 1.7, 2.5, 4, 9, 35]), shape_under("dof", distribution)
    beta, inverse_dof = np.array([[shape_under("beta", distribution)]]), np.array([1 / dof if dof else 0.0])
    [stated] = distribution.record.characteristic(x[None], beta, inverse_dof)
    for variates in parts_drawn(distribution):
        assert np.exp(1j * np.outer(x, variates)).mean(axis=1) == approx(stated, abs=0.005)


@each(filter(lambda distribution: not distribution.circular, Distribution))
def test_correlated_variates_have_the_quantiles_of_the_sampler(distribution):
    probabilities = np.linspace(0.02, 0.98, 25)
    quantiles = distribution.record.from_normal(stats.norm.ppf(probabilities), distribution.record.typical_shape)
    assert quantiles == approx(np.quantile(parts_drawn(distribution), probabilities), abs=0.02)
