"""Simulated stocks with a plus group and a survey, for tests and the benchmark."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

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
