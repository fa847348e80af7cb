"""What failures cost."""

from pydantic import PositiveFloat

from transforms.section import Section


class PolicySettings(Section):
    """What a failure costs beyond a planned replacement, in multiples of the part's price."""

    ratios: tuple[PositiveFloat, ...] = (1.5, 3, 5, 10)
    """Every ratio to work the policies out for."""
    deciding_ratio: PositiveFloat | None = None
    """The one that the plans follow. Unset: the one of `ratios` nearest to 5."""
    interval_weights: tuple[PositiveFloat, PositiveFloat, PositiveFloat] = (35, 40, 25)
    """Of reliability, cost and downtime, in the PROMETHEE cross-check."""

    @property
    def plan_ratio(self) -> float:
        return self.deciding_ratio or min(self.ratios, key=lambda r: abs(r - 5), default=5)

    @property
    def all_ratios(self) -> list[float]:
        return sorted({float(ratio) for ratio in (*self.ratios, self.plan_ratio)})
