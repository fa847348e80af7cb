"""TOPSIS (Hwang and Yoon 1981) with vector normalisation, where more is more critical."""

import numpy as np


def closeness(criteria: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Each row's closeness to the ideal, from 0 to 1; 0.5 where nothing tells the rows apart."""
    norms = np.linalg.norm(criteria, axis=0)
    weighted = weights * criteria / np.where(norms > 0, norms, 1)
    to_best = np.linalg.norm(weighted - weighted.max(axis=0), axis=1)
    to_worst = np.linalg.norm(weighted - weighted.min(axis=0), axis=1)
    total = to_best + to_worst
    return np.divide(to_worst, total, out=np.full(len(total), 0.5), where=total > 0)


def firmness(criteria: np.ndarray, surveys: np.ndarray, top: int, trials: int = 200) -> np.ndarray:
    """How often each row is in some survey's top when every weight moves by about a quarter."""
    rng = np.random.default_rng(0)
    listed = np.zeros((trials, len(criteria)), dtype=bool)
    for trial in listed:
        for weights in surveys * rng.lognormal(0, 0.25, surveys.shape):
            trial[np.argsort(-closeness(criteria, weights), kind="stable")[:top]] = True
    return listed.mean(axis=0)
