"""One right-censored two-parameter fit with its covariance, beside other open libraries.

They are no dependencies of fleetcare, so give them an environment of their own:

python -m venv peers && peers/bin/pip install relife surpyval lifelines reliability
peers/bin/python -m benchmarks.fit_speed
"""

import time
import warnings
from collections.abc import Callable
from importlib.metadata import version

import lifelines
import numpy as np
import relife.lifetime_models
import surpyval
from reliability import Fitters
from scipy import stats

from analytics.life.fitting.maximum_likelihood import fit
from analytics.life.lifetimes import Lifetimes

TRUTHS = {"weibull": stats.weibull_min(2, scale=100_000), "gamma": stats.gamma(3, scale=30_000)}
# Takes the family, the lives and which failed. Returns shape and scale.
Fitter = Callable[[str, np.ndarray, np.ndarray], tuple[float, float]]


def by_fleetcare(family: str, life: np.ndarray, failed: np.ndarray) -> tuple[float, float]:
    found = fit(Lifetimes(life, failed, np.zeros(len(life)), np.ones(len(life))), family)
    return found.life.shape, found.life.scale


def by_relife(family: str, life: np.ndarray, failed: np.ndarray) -> tuple[float, float]:
    model = getattr(relife.lifetime_models, family.title())().fit(life, event=failed)
    shape, rate = model.get_params()
    return shape, 1 / rate


def by_surpyval(family: str, life: np.ndarray, failed: np.ndarray) -> tuple[float, float]:
    first, second = getattr(surpyval, family.title()).fit(x=life, c=(~failed).astype(int)).params
    return (second, first) if family == "weibull" else (first, 1 / second)


def by_lifelines(family: str, life: np.ndarray, failed: np.ndarray) -> tuple[float, float]:
    if family != "weibull":
        raise NotImplementedError("it has no two-parameter gamma")
    model = lifelines.WeibullFitter().fit(life, failed)
    return model.rho_, model.lambda_


def by_reliability(family: str, life: np.ndarray, failed: np.ndarray) -> tuple[float, float]:
    fitter = getattr(Fitters, f"Fit_{family.title()}_2P")
    model = fitter(life[failed], life[~failed], show_probability_plot=False, print_results=False)
    return model.beta, model.alpha


def by_scipy(family: str, life: np.ndarray, failed: np.ndarray) -> tuple[float, float]:
    """It gives no covariance, so it is timed without one."""
    data = stats.CensoredData.right_censored(life, ~failed)
    shape, _, scale = TRUTHS[family].dist.fit(data, floc=0)
    return shape, scale


FITTERS: dict[str, Fitter] = {
    "fleetcare": by_fleetcare,
    "relife": by_relife,
    "surpyval": by_surpyval,
    "lifelines": by_lifelines,
    "reliability": by_reliability,
    "scipy": by_scipy,
}


def measure(fitter: Fitter, family: str, life: np.ndarray, failed: np.ndarray) -> tuple[float, ...]:
    """The median time of the fits that two seconds allow, and the log-likelihood by SciPy."""
    times: list[float] = []
    while sum(times) < 2:
        started = time.perf_counter()
        shape, scale = fitter(family, life, failed)
        times.append(time.perf_counter() - started)
    model = TRUTHS[family].dist(shape, scale=scale)
    return np.median(times), model.logpdf(life[failed]).sum() + model.logsf(life[~failed]).sum()


def main() -> None:
    warnings.simplefilter("ignore")
    print(", ".join(f"{name} {version(name)}" for name in list(FITTERS)[1:]))
    for family, truth in TRUTHS.items():
        for size in (1_000, 100_000):
            rng = np.random.default_rng(0)
            lives, ends = truth.rvs(size, random_state=rng), rng.uniform(0, 200_000, size)
            print(f"{family}, {size:,} lives, {np.mean(lives > ends):.0%} censored")
            ours = None
            for name, fitter in FITTERS.items():
                try:
                    seconds, likelihood = measure(
                        fitter, family, np.minimum(lives, ends), lives <= ends
                    )
                except Exception as error:
                    print(f"  {name:<12} no fit: {error}")
                    continue
                ours = ours or (seconds, likelihood)
                print(
                    f"  {name:<12}{1000 * seconds:>10.2f} ms {seconds / ours[0]:>8.1f} times ours, "
                    f"log-likelihood {likelihood - ours[1]:+.1e}",
                    flush=True,
                )


if __name__ == "__main__":
    main()
