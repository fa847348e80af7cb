"""A simulated fleet for each trouble that real histories have."""

from itertools import pairwise
from math import gamma

import numpy as np

from analytics.life.distributions import Life, make_life
from tests.simulators.differences import Straying, Wear
from tests.simulators.simulated_fleet import LIVES
from tests.simulators.troubled_fleet import Fleet, Part


def weibull(shape: float, mean: float) -> Life:
    return make_life("weibull", shape=shape, scale=mean / gamma(1 + 1 / shape))


def early(share: float, scale: float, shape: float, mean: float) -> Life:
    late = weibull(shape, mean).parameters()
    return make_life(
        "weibull_mixture", early_share=share, early_shape=1.0, early_scale=scale, **late
    )


def parts(*lives: Life, **habits: object) -> list[Part]:
    return [Part(f"P{number}", life, **habits) for number, life in enumerate(lives)]


def variants(*, grouped: bool) -> list[Part]:
    """Six parts in twenty variants, as in Güner (2019), each on 8% to 60% of the vehicles."""
    groups = [
        (make_life("gamma", shape=3.0, scale=50_000), [0.6, 0.25, 0.15]),
        (weibull(1.7, 90_000), [0.4, 0.3, 0.2, 0.1]),
        (weibull(3.0, 250_000), [0.5, 0.3, 0.12, 0.08]),
        (weibull(1.5, 200_000), [0.45, 0.35, 0.2]),
        (make_life("gamma", shape=1.9, scale=63_000), [0.6, 0.3, 0.1]),
        (weibull(2.2, 400_000), [0.4, 0.35, 0.25]),
    ]
    return [
        Part(f"G{group}-{variant}", life, f"G{group}" if grouped else None, span)
        for group, (life, shares) in enumerate(groups)
        for variant, span in enumerate(pairwise(np.cumsum([0, *shares])))
    ]


WEARING = weibull(1.7, 90_000), weibull(3, 250_000), weibull(2.2, 550_000)
NO_WEAR = weibull(1, 100_000), weibull(1, 900_000), weibull(0.8, 300_000), weibull(1, 4_000_000)
FAILURES_ONLY = {"register": False, "services": False}
NEW_PUMP = Part("new", weibull(3, 120_000), "pump")
TOGETHER = [
    Part("pump", weibull(3, 200_000), price=3000.0),
    Part("belt", weibull(3, 150_000), along=("pump", 0.6)),
]
TROUBLES = {
    "none": Fleet(parts(*WEARING)),
    "variants, with a register": Fleet(variants(grouped=True)),
    "variants, failures only": Fleet(variants(grouped=True), **FAILURES_ONLY),
    "variants with no group, failures only": Fleet(variants(grouped=False), **FAILURES_ONLY),
    "a variant supersedes another": Fleet(
        [Part("old", weibull(3, 200_000), "pump", successor=(365, NEW_PUMP))]
    ),
    "hidden positions": Fleet(
        [
            Part("two", weibull(2.5, 200_000), places=2),
            Part("four", weibull(3, 300_000), places=4),
            Part("four, mild", weibull(1.7, 250_000), places=4),
            Part("six", weibull(4, 100_000), places=6),
        ]
    ),
    "hidden positions, old vehicles unlisted": Fleet(
        parts(weibull(3, 300_000), places=4), **FAILURES_ONLY
    ),
    "hidden positions, some in pairs": Fleet(parts(weibull(3, 300_000), places=4, in_pairs=0.3)),
    "early failures": Fleet(
        parts(
            early(0.12, 10_000, 3, 200_000),
            early(0.25, 20_000, 4, 150_000),
            early(0.06, 15_000, 2.5, 400_000),
        )
    ),
    "service kits, unmarked": Fleet(
        parts(weibull(1, 900_000), weibull(3, 500_000), changed_every=2), job_types=False
    ),
    "service kits, one export": Fleet(
        parts(weibull(1, 900_000), weibull(3, 500_000), changed_every=2),
        job_types=False,
        roadside=False,
    ),
    "found at services": Fleet(
        parts(weibull(1, 150_000), weibull(1, 500_000), weibull(3, 250_000), found_at_service=True),
        job_types=False,
    ),
    "roadside export starts late": Fleet(parts(*WEARING), unwatched={"roadside": [(0, 731)]}),
    "missing months": Fleet(
        parts(*WEARING), unwatched={"service": [(213, 305), (790, 821)], "roadside": [(517, 547)]}
    ),
    "credit notes": Fleet(parts(*WEARING), credited=0.1),
    "copied odometers": Fleet(parts(*WEARING), copied=0.2),
    "no wear": Fleet(parts(*NO_WEAR)),
    "no wear, failures only": Fleet(parts(*NO_WEAR), **FAILURES_ONLY),
    "heavy tails": Fleet(
        parts(
            make_life("lognormal", shape=1, scale=200_000),
            make_life("loglogistic", shape=2.5, scale=200_000),
        )
    ),
    "heavy tails, 110 failures": Fleet(
        parts(*[make_life("lognormal", shape=1, scale=200_000)] * 4), vehicles=150
    ),
    "seasonal use": Fleet(parts(*WEARING), season=0.6),
    "a tenth three times as hard": Fleet(parts(*WEARING), hard_share=0.1),
    "a fifth repaired elsewhere": Fleet(parts(*WEARING), elsewhere=0.2),
    "a fifth of all visits elsewhere": Fleet(
        parts(*WEARING), straying=Straying(1, 0.2, 0, roadside_too=True)
    ),
    "60% stray after the warranty": Fleet(parts(*WEARING), straying=Straying(0.6)),
    "60% stray, with their roadside calls": Fleet(
        parts(*WEARING), straying=Straying(0.6, roadside_too=True)
    ),
    "changed along with another": Fleet(TOGETHER),
    "changed along, with the cause marked": Fleet(TOGETHER, causal=True),
    "duty": Fleet(parts(*WEARING, wear=Wear(by_duty=(1.4, 0.8, 0.5)))),
    "duty, with hidden positions": Fleet(
        parts(weibull(3, 300_000), places=4, wear=Wear(by_duty=(1.4, 0.8, 0.5)))
    ),
    "ageing by the calendar": Fleet(parts(*WEARING, wear=Wear(by_calendar=True)), rate_spread=0.55),
    "an improved part": Fleet(parts(*WEARING[:2], wear=Wear(changed=(400, 0.55)))),
    "a worse part": Fleet(parts(*WEARING[:2], wear=Wear(changed=(400, 1.6)))),
    "a worse supplier": Fleet(parts(*WEARING[:2], wear=Wear(second_supplier=0.6))),
    "a hidden factor for each vehicle": Fleet(parts(*WEARING, wear=Wear(spread=0.4))),
    "ten useless attributes": Fleet(
        parts(*WEARING, *LIVES.values(), early(0.12, 10_000, 3, 200_000)), vehicles=800, useless=10
    ),
}
