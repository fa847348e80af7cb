"""What failures and stock cost, and which policy decides."""

from typing import TYPE_CHECKING, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from transforms.base.section import Section
from transforms.policies.registry import DECIDING

Weights = tuple[PositiveFloat, PositiveFloat, PositiveFloat]
if TYPE_CHECKING:
    Method = str
else:
    Method = Literal[DECIDING]


class PolicySettings(Section):
    """What failures cost, and which method decides."""

    method: Method = Field(
        default="age",
        description=f"The policy whose ages the plans follow: {', '.join(DECIDING)}. The others "
        "are shown as cross-checks.",
    )
    ratios: tuple[PositiveFloat, ...] = (1.5, 3, 5, 10)
    """A failure's extra cost in multiples of the part's price. Each gets its policies."""
    deciding_ratio: PositiveFloat | None = None
    """The ratio that the plans follow. Unset: the one of `ratios` nearest to 5."""
    towing_cost: NonNegativeFloat = 0
    """Of one roadside call. With any of these three set, a failure's cost is built from them, and
    is not a ratio."""
    labour_cost: NonNegativeFloat = 0
    """What a failure's labour costs beyond a planned replacement's."""
    day_off_road_cost: NonNegativeFloat = 0
    """For each day that a failure takes longer than a planned replacement, by the work orders."""
    min_saving_share: float = Field(default=0.01, ge=0, lt=1)
    """Replacing a part early is advised only if it saves this share of what the part costs when it
    is run to failure. Less is lost in the doubt about the costs."""
    min_yearly_saving: NonNegativeFloat = 0
    """And only if it saves this much a year."""
    planned_days: PositiveFloat = 0.25
    """How long a planned replacement takes, where no work order shows it."""
    group_discount: float = Field(default=0.1, ge=0, lt=1)
    """The share of a part's price saved by replacing the whole fleet's together."""
    repair_share: NonNegativeFloat = 0.5
    """What patching a failed part costs, as a share of its price, on top of the failure's cost."""
    interval_weights: Weights = (35, 40, 25)
    """Of reliability, cost and downtime, for PROMETHEE and AHP."""
    interval_scenarios: dict[str, Weights] = {
        "reliability": (60, 20, 20),
        "cost": (20, 60, 20),
        "downtime": (20, 20, 60),
    }
    """Other weightings to show PROMETHEE's winner for."""
    reliability_goal: float = Field(default=0.7, gt=0, le=1)
    """In the goal programme, the share of parts that should reach their replacement age."""
    goal_order: Literal["score_first", "criteria_first"] = "score_first"
    """After the budget: the AHP score and inventory cost, or cost, availability and reliability."""

    @model_validator(mode="after")
    def _one_cost_decides(self) -> Self:
        if self.builds_cost and self.deciding_ratio:
            raise ValueError("set deciding_ratio, or the costs that build a failure's, not both")
        return self

    @property
    def builds_cost(self) -> bool:
        """Whether a failure's cost is built from towing, labour and days, and is not a ratio."""
        return bool(self.towing_cost or self.labour_cost or self.day_off_road_cost)

    @property
    def plan_ratio(self) -> float:
        """The ratio that the plans follow; with built costs, only for parts that have no price."""
        return self.deciding_ratio or min(self.ratios, key=lambda r: abs(r - 5), default=5)

    @property
    def all_ratios(self) -> list[float]:
        """The ratios that get their policies, in rising order."""
        return sorted({float(ratio) for ratio in (*self.ratios, self.plan_ratio)})


class StockSettings(Section):
    """The purchase plan."""

    service_level: float = Field(default=0.95, ge=0.5, lt=1)
    """The chance of getting through a month without running out of a part."""
    shortage_cost: PositiveFloat | None = None
    """What it costs to lack a part when it is needed. If set, it decides the service level."""
    holding_rate: PositiveFloat = 0.3
    """The yearly cost of holding a part, as a share of its price."""
    order_cost: NonNegativeFloat = 500
    """The cost of placing one order; the goal programme sizes its lots by it."""
    lead_time_days: NonNegativeFloat = 30
    """From order to delivery, for a part that no stock file gives a lead time for."""
    budget: PositiveFloat | None = None
    """What may be spent on the critical parts in 12 months. Planned work is cut to fit it."""

    def level_for(self, price: float | None) -> float:
        """A part's service level: the newsvendor's ratio, where a shortage has a price."""
        if self.shortage_cost is None or price is None:
            return self.service_level
        return self.shortage_cost / (self.shortage_cost + price * self.holding_rate / 12)
