"""One run's results as chapters of text, tables and charts. Every figure is the warehouse's."""

from functools import cache

import polars as pl

from reports import charts
from reports.blocks import Block, Chapter, Chart, Headlines, Paragraph, Table, about, percent, whole
from reports.settings import ReportSettings
from transforms.warehouse.database import Connection
from transforms.warehouse.results import Row, load

SHOWN_ROWS = 12
_ACTIONS = {
    "run_to_failure": "Run to failure",
    "not_proven": "Run to failure; replacing early is not proven",
    "supply_problem": "Supply problem: long wait",
    "no_model": "No life model",
}
_RULES = {
    "loaded": "Loaded",
    "after_as_of": "Outside the period",
    "no_part": "No part (readings only)",
    "cheap_parts": "Cheap parts",
    "odometer_outliers": "Meter outliers (repaired)",
    "comebacks": "Comebacks",
}
_MEASURES = {
    "roadside_calls": ("Roadside calls", whole),
    "usage_between_calls": ("Use between roadside calls ({unit})", about),
    "days_off_road": ("Days off the road", whole),
    "parts_spend": ("Parts spend ({currency})", about),
    "planned_share": ("Planned share of work orders", percent),
}


class ReportView:
    def __init__(self, connection: Connection, run_id: int, settings: ReportSettings) -> None:
        self.table = cache(lambda name: load(connection, run_id, name))
        self.summary = self.rows("summary")[0]
        self.unit, self.currency = self.summary["usage_unit"], settings.currency
        self.names = dict(self.table("critical_parts").select("part_code", "part_name").rows())
        self.advice = {row["part_code"]: row for row in self.rows("recommendations")}
        self.title = f"{settings.company} maintenance plan".strip()
        self.title = self.title[0].upper() + self.title[1:]
        self.subtitle = (
            f"Work orders from {self.summary['data_from']:%d %B %Y} "
            f"to {self.summary['as_of']:%d %B %Y}, {whole(self.summary['vehicles'])} vehicles."
            + (" All data in this report are simulated." if settings.simulated else "")
        )

    def rows(self, name: str, **equal: object) -> list[Row]:
        table = self.table(name)
        return list((table.filter(**equal) if equal else table).to_dicts())

    def chapters(self) -> list[Chapter]:
        chapters = [
            self.decisions(),
            Chapter("This month's call-ins and orders", [self._call_ins(), self._orders()], True),
            Chapter("Scorecard and changes", [self._scorecard(), self._changes()]),
            Chapter("Critical parts", [self._critical()]),
            Chapter("Service period", self._service_period()),
            *(self._part(model) for model in self.rows("life_models")),
            Chapter("How far to trust this report", self._trust(), True),
        ]
        for chapter in chapters:
            chapter.blocks[:] = [b for b in chapter.blocks if not isinstance(b, Table) or b.rows]
        return [chapter for chapter in chapters if chapter.blocks]

    def decisions(self) -> Chapter:
        s, figures = self.summary, []
        blocks: list[Block] = []
        if s["replace_early_parts"]:
            for name, label in [
                ("yearly_saving", f"{self.currency} saved a year"),
                ("breakdowns_avoided", "breakdowns avoided a year"),
            ]:
                if s[name] is not None:
                    figures.append((about(s[name]), label, f"likely {_range(s, name)}"))
            waiting = f"{whole(s['backlog_visits'])} more must wait"
            figures.append((whole(s["call_in_visits"]), "vehicles to call in", waiting))
            blocks += [Headlines(figures), Paragraph(self._assumption())]
        else:
            blocks.append(Paragraph("These data support no early replacement of any part."))
        blocks += [Paragraph(row["message"]) for row in self.rows("notices") if _warns(row)]
        rows = [
            [name, self._action(code), about(self.advice[code]["yearly_saving"])]
            for code, name in self.names.items()
        ]
        header = ["Part", "What to do", f"Saving a year ({self.currency})"]
        return Chapter("Decisions", [*blocks, Table("", header, rows, 2)])

    def _assumption(self) -> str:
        s = self.summary
        text = (
            "These are long-run figures against running the same parts to failure. They assume "
            f"that a failure costs {s['plan_ratio']:g} times the part's price on top of the part, "
            f"and that the workshop can take {whole(s['monthly_capacity'])} planned visits a month"
            + (" (as many as arrive today)." if s["capacity_assumed"] else ".")
        )
        if s["capacity_share"] < 0.995:
            text += f" That allows {percent(s['capacity_share'])} of the visits that would pay."
        if s["startup_cost"]:
            cost = f"{about(s['startup_cost'])} {self.currency}"
            text += f" Replacing the parts that are already overdue costs {cost}, once."
        if s["yearly_saving"] is None:
            text += " There is no saving in money: the exports have no unit_price values."
        return text

    def _action(self, code: str) -> str:
        advice = self.advice[code]
        return _ACTIONS.get(advice["action"]) or (
            f"Replace at {about(advice['replace_at'])} {self.unit}"
        )

    def _call_ins(self) -> Table:
        rows = [
            [
                row["vehicle_id"],
                row["part_name"],
                f"{row['visit_date']:%d %b}",
                about(row["part_age"]) + ("" if row["age_known"] else "*"),
                percent(row["failure_probability"]),
                about(row["expected_saving"]),
            ]
            for row in self.table("call_ins").head(SHOWN_ROWS).to_dicts()
        ]
        header = ["Vehicle", "Part", "Visit", f"Age ({self.unit})", "90-day risk", "Saving"]
        title = "The visits that save most (* age estimated). The workbook has them all."
        return Table(title, header, rows, 2)

    def _orders(self) -> Table:
        rows = [
            [
                row["part_name"],
                whole(row["order_now"]),
                f"{whole(row['demand_low'])} to {whole(row['demand_high'])}",
                about(row["spend"]),
            ]
            for row in self.rows("purchase_totals")
        ]
        header = ["Part", "Order now", "Need in 12 months", f"12 months' spend ({self.currency})"]
        return Table("Purchases", header, rows)

    def _scorecard(self) -> Table:
        whole_months = self.table("scorecard").filter("month_complete")
        months = whole_months["month"].unique().sort().tail(3).to_list()
        values = {(row["measure"], row["month"]): row["value"] for row in whole_months.to_dicts()}
        rows = [
            [label.format(unit=self.unit, currency=self.currency)]
            + [show(values[measure, month]) for month in months]
            for measure, (label, show) in _MEASURES.items()
            if measure in whole_months["measure"]
        ]
        return Table("", ["Measure", *(f"{month:%b %Y}" for month in months)], rows)

    def _changes(self) -> Table:
        rows = [
            [r["part_name"], r["change"], r["reason"], about(r["before"]), about(r["after"])]
            for r in self.rows("changes")
        ]
        header = ["Part", "Change", "Why", "Before", "Now"]
        return Table("Since the previous report: ranks and replacement ages", header, rows, 3)

    def _critical(self) -> Table:
        surveys = self.table("surveys")["survey"].to_list()
        ranks = {(r["survey"], r["group_name"]): r["rank"] for r in self.rows("survey_rankings")}
        rows = [
            [
                f"{row['rank']}. {row['part_name']}" + (" (pinned)" if row["pinned"] else ""),
                *(whole(row["vehicles_served"]), about(row["wait_days"]), about(row["mean_price"])),
                " / ".join(whole(ranks.get((survey, row["group_name"]))) for survey in surveys),
            ]
            for row in self.rows("critical_parts")
        ]
        header = ["Part", "Vehicles", "Wait (days)", f"Price ({self.currency})", "Rank by survey"]
        return Table("Ranked on the last 12 months", header, rows)

    def _service_period(self) -> list[Block]:
        s, options = self.summary, self.table("scenarios").filter("deciding")
        if options.is_empty():
            return []
        today, capacity = s["yearly_arrivals_today"], 12 * s["monthly_capacity"]
        best = f"every {about(s['service_period'])} {self.unit}" if s["service_period"] else "none"
        text = (
            f"If parts could be replaced only at a fixed service, the cheapest period within the "
            f"workshop's {whole(capacity)} planned visits a year would be: {best}. "
            f"Today {about(today)} vehicles arrive a year."
        )
        rows = [
            [about(r["period"], "No service"), percent(r["saving"])]
            + [about(r["yearly_arrivals"]), about(r["yearly_visits_due"])]
            for r in options.to_dicts()
        ]
        header = [f"Period ({self.unit})", "Saving", "Arrivals if all come", "With a part due"]
        chart = Chart(charts.service_periods(options, today, capacity), "Cost against visits")
        return [Paragraph(text), chart, Table("", header, rows)]

    def _part(self, model: Row) -> Chapter:
        code = model["part_code"]
        curve, costs, policies = (
            self.table(name).filter(pl.col("part_code") == code)
            for name in ("survival_curves", "cost_curves", "policies")
        )
        text = (
            f"{self._action(code)}. It lasts {about(model['mean_life'])} {self.unit} on average "
            f"(likely {_range(model, 'mean_life')}), and one in ten fails by "
            f"{about(model['b10_life'])}. The evidence is {model['evidence']}: "
            f"{whole(model['failures'])} failures and {whole(model['suspensions'])} parts that had "
            f"not failed. Part code {code}; {model['family']} model."
        )
        rows = [
            [f"{r['ratio']:g}", about(r["best_age"], "At failure"), percent(1 - r["efficiency"])]
            for r in policies.to_dicts()
        ]
        header = [
            "Cost ratio (a failure's extra cost / price)",
            f"Best age ({self.unit})",
            "Saving",
        ]
        blocks: list[Block] = [
            Paragraph(text),
            Chart(charts.survival(curve, self.unit), "Share of parts still working, by age"),
            Chart(charts.costs(costs, policies, self.unit), "Cost by replacement age"),
            Table("", header, rows),
        ]
        return Chapter(self.names[code], blocks, new_page=True)

    def _trust(self) -> list[Block]:
        backtest = [
            [self.names[r["part_code"]], f"{r['low']:,.0f} to {r['high']:,.0f}", whole(r["actual"])]
            for r in self.rows("backtest")
        ]
        counts = ("lines", "orders", "vehicles", "parts")
        funnel = [
            [_RULES[row["rule"]]]
            + [
                f"{whole(row[n])} (−{whole(row[n + '_removed'])})".removesuffix(" (−0)")
                for n in counts
            ]
            for row in self.rows("funnel")
        ]
        kinds = ("rows_read", "rows_loaded", "rows_duplicate", "rows_rejected")
        by_source = self.table("intake").group_by("source").agg(pl.col(kinds).sum()).sort("source")
        intake = [[source, *map(whole, numbers)] for source, *numbers in by_source.rows()]
        refused = [[row["file"], row["reason"]] for row in self.rows("intake", status="refused")]
        return [
            *(Paragraph(row["message"]) for row in self.rows("notices") if not _warns(row)),
            Table("Failures in the last six months", ["Part", "Forecast then", "Actual"], backtest),
            Table("Rows received", ["Export", "Read", "Loaded", "Duplicate", "Rejected"], intake),
            Table("Refused files", ["File", "Cause"], refused, 2),
            Table("Left after each cleaning rule", ["Rule", *map(str.title, counts)], funnel),
        ]


def _range(row: Row, name: str) -> str:
    return f"{about(row[f'{name}_low'])} to {about(row[f'{name}_high'])}"


def _warns(notice: Row) -> bool:
    return bool(notice["severity"] != "info")
