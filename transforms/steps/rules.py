"""The settings that a run's steps go by."""

from dataclasses import dataclass, field, fields, replace
from typing import Self

from transforms.base.part_settings import KnownParts
from transforms.cleaning.job_costs import JobCosts
from transforms.cleaning.money_settings import MoneySettings
from transforms.cleaning.price_level import PriceLevel
from transforms.cleaning.settings import CleaningSettings, UsageSettings
from transforms.costs.settings import TargetSettings
from transforms.life_models.settings import LifeSettings
from transforms.planning.measured_costs import with_measured_costs
from transforms.planning.settings import WorkshopSettings
from transforms.policies.settings import PolicySettings, StockSettings
from transforms.ranking.settings import RankingSettings
from transforms.steps.named_parts import in_the_exports_spelling
from transforms.steps.reader import WarehouseReader


@dataclass(frozen=True)
class Rules:
    """The sections of fleetcare.toml that the analysis reads.

    `clean` hands them on with their sums in today's money, and with measured costs where unset.
    """

    usage: UsageSettings = field(default_factory=UsageSettings)
    cleaning: CleaningSettings = field(default_factory=CleaningSettings)
    ranking: RankingSettings = field(default_factory=RankingSettings)
    life: LifeSettings = field(default_factory=LifeSettings)
    policy: PolicySettings = field(default_factory=PolicySettings)
    workshop: WorkshopSettings = field(default_factory=WorkshopSettings)
    stock: StockSettings = field(default_factory=StockSettings)
    parts: KnownParts = field(default_factory=dict)
    money: MoneySettings = field(default_factory=MoneySettings)
    targets: TargetSettings = field(default_factory=TargetSettings)

    @classmethod
    def of(cls, settings: object) -> Self:
        """From any object that has such sections. Those that it lacks get their defaults."""
        names = (section.name for section in fields(cls) if hasattr(settings, section.name))
        return cls(**{name: getattr(settings, name) for name in names})

    @property
    def has_unit(self) -> bool:
        """Whether the settings name the unit of use, or give any figure in it."""
        return bool(
            self.usage.model_fields_set
            or self.workshop.service_period
            or self.life.priors
            or any(part.intervals for part in self.parts.values())
        )

    def as_spelt_in(self, reader: WarehouseReader) -> Self:
        """With each part named as the exports name it today."""
        named = self.cleaning, self.ranking, self.life, self.parts
        cleaning, ranking, life, parts = in_the_exports_spelling(
            reader.part_codes(), *named, reader.successors()
        )
        return replace(self, cleaning=cleaning, ranking=ranking, life=life, parts=parts)

    def in_todays_money(self, level: PriceLevel) -> Self:
        """With every sum raised as prices have risen since it was set."""
        return replace(
            self,
            cleaning=level.raised(self.cleaning),
            policy=level.raised(self.policy),
            workshop=level.raised(self.workshop),
            stock=level.raised(self.stock),
            targets=level.raised(self.targets),
        )

    def with_measured(self, costs: JobCosts) -> Self:
        """With the towing and labour that the work orders show, where none is set."""
        policy, workshop = with_measured_costs(costs, self.policy, self.workshop)
        return replace(self, policy=policy, workshop=workshop)
