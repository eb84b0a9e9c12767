"""Simulated stocks with a plus group and a survey, for tests and the benchmark."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

import yearclass as yc

SELECTIVITY = [0.15, 0.6, 1]
WEIGHT, MATURITY = np.array([0.2, 0.6, 1.3, 2.1, 3, 3.8, 5]), np.array([0, 0.2, 0.7, 1, 1, 1, 1])
EFFORT = np.interp(range(30), [0, 12, 22, 29], [0.3, 0.8, 0.6, 0.4])


@dataclass
class Truth:
    """Arrays [..., year, age] for ages 1 to 7+. The survey sees ages 1 to 6 on 1 January."""

    N: np.ndarray
    F: np.ndarray
    catch: np.ndarray
    survey: np.ndarray

    @property
    def SSB(self):
        return self.N @ (WEIGHT * MATURITY)

    def stock(self, survey=True):
        fleets = {"trawl": labelled(self.survey).iloc[:, :-1]} if survey else {}
        return yc.Stock(labelled(self.catch), 0.2, WEIGHT, MATURITY, fleets=fleets)


def labelled(values):
    years, ages = values.shape
    return pd.DataFrame(values, range(1991, 1991 + years), range(1, 1 + ages))


def simulate(seed=0, survey_sd=0.0, catch_sd=0.0, shared_sd=0.0, effort=EFFORT, replicates=None):
    """`shared_sd` is an error that all ages of one survey year have in common."""
    selectivity = np.interp(range(150), range(3), SELECTIVITY)
    whole = yc.simulate_stock(
        effort, selectivity, 0.2, recruitment_sd=0.6, replicates=replicates, seed=seed
    )
    N, catch = (
        np.concatenate([x[..., :6], x[..., 6:].sum(axis=-1, keepdims=True)], axis=-1)
        for x in (whole.N, whole.catch)
    )
    random = np.random.default_rng([seed, 1])
    error = random.normal(0, survey_sd, N.shape) + random.normal(0, shared_sd, (*N.shape[:-1], 1))
    survey = N * np.exp(error) * [1e-4, 3e-4, 5e-4, 6e-4, 6e-4, 5e-4, np.nan]
    return Truth(N, whole.F[..., :7], catch * random.lognormal(0, catch_sd, N.shape), survey)


def varied_stock(
    seed, *, catch_sd=0.25, shared_sd=0.0, last_F=1.0, old_F=1.0, oldest_seen=None, M_times=1.0
):
    """A stock and its true SSB and mean F, by year. Its size, biology and history vary by seed.

    `last_F` multiplies the last year's F, `old_F` is the oldest fish's over the peak, and the stock
    is given `M_times` its true M. Survey noise has a log SD of 0.4, and `shared_sd` by year.
    """
    random = np.random.default_rng([seed, 2])
    years, ages, M = random.integers(20, 41), random.integers(7, 13), random.uniform(0.12, 0.3)
    effort = random.uniform(0.25, 0.7) * np.exp(np.cumsum(random.normal(0, 0.1, years)))
    effort[-1] *= last_F
    age = np.arange(1, 81)
    selectivity = expit(2 * (age - random.uniform(1.5, 3))) * np.interp(age, [5, ages], [1, old_F])
    whole = yc.simulate_stock(effort, selectivity, M, recruitment_sd=0.6, seed=random)
    N, catch = (
        np.column_stack([x[:, : ages - 1], x[:, ages - 1 :].sum(axis=1)])
        for x in (whole.N, whole.catch)
    )
    weight, maturity = (1 - np.exp(-0.3 * age[:ages])) ** 3, expit(2 * (age[:ages] - 3.5))
    error = random.normal(0, 0.4, N.shape) + random.normal(0, shared_sd, (years, 1))
    survey = labelled(N * np.exp(error) / 1000).iloc[
        random.integers(8) :, : oldest_seen or ages - 1
    ]
    catch = labelled(catch * random.lognormal(0, catch_sd, N.shape))
    truth = {"SSB": N @ (weight * maturity), "mean_F": whole.F[:, 2:6].mean(axis=1)}
    stock = yc.Stock(catch, M * M_times, weight, maturity, fleets={"trawl": survey})
    return stock, pd.DataFrame(truth, catch.index)
