"""What validation found in one file."""

from dataclasses import dataclass, field

from transforms.base.messages import Message
from transforms.reading.account import Doubt
from transforms.warehouse.results import Row


@dataclass
class Findings:
    rejected: dict[int, Message] = field(default_factory=dict)
    """Why, by row index."""
    lost_cells: dict[tuple[int, str], Message] = field(default_factory=dict)
    """Why, by row index and column. The rest of such a row is loaded."""
    results: list[Row] = field(default_factory=list)
    """The rows of raw.expectation_results, without the file."""
    doubts: list[Doubt] = field(default_factory=list)
    refusal: Message | None = None
