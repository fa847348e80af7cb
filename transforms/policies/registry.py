"""The registry of replacement policies.

Each is the module of that name in `policies/`, with a `TITLE` for the report and a function
`decide(case, policy, stock)`. That returns an `Answer`, or None if the part lacks what the policy
needs. They are listed by name so that reading the settings does not import the mathematics.
"""

from importlib import import_module
from types import ModuleType

# These give an age, so `policy.method` may name them.
DECIDING = (
    "age",
    "age_with_durations",
    "downtime",
    "promethee",
    "ahp",
    "goal",
    "pooled",
)
# These ignore a part's age, and so cannot make a call-in list.
CROSS_CHECKS = (
    "block",
    "group",
    "minimal_repair",
)
POLICIES = (*DECIDING, *CROSS_CHECKS)


def policy_module(name: str) -> ModuleType:
    """The module of a registered policy."""
    return import_module(f"transforms.policies.methods.{name}")
