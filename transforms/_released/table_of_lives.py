"""A table of lives without its other columns."""

from pathlib import Path

from analytics.life.lifetimes import Lifetimes
from transforms.life_models.table import read_lives


def read_lifetimes(path: Path, decimal: str | None = None) -> Lifetimes:
    """The table's lives. Raises FleetcareError, which names the line and the cause."""
    return read_lives(path, decimal, ())[0]
