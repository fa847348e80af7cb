"""What a reader should know about how the records were understood."""

from collections import Counter
from collections.abc import Mapping, Sequence

import polars as pl

from transforms.base.messages import Message, notice
from transforms.base.months import day_number, day_of, month_list
from transforms.cleaning.fleet import Fleet
from transforms.cleaning.parts import commonest
from transforms.cleaning.use import is_under_a_year, record_days
from transforms.intake.anomalies import source_name
from transforms.reading.export import is_planned_work
from transforms.warehouse.results import Row


def gap_notices(fleet: Fleet) -> list[Row]:
    """Say when an export starts late, stops early or lacks months."""
    messages, period = [], (day_number(fleet.data_from), day_number(fleet.as_of))
    for source, gaps in fleet.gaps.items():
        name, months = source_name(source), []
        for start, end in gaps:
            if start == period[0]:
                late = Message(
                    "The {source} export starts on {day}, and the other on {first}.",
                    source=name,
                    day=day_of(end + 1),
                    first=fleet.data_from,
                )
                messages.append(late)
            elif end == period[1]:
                stop = Message(
                    "The {source} export stops on {day}.", source=name, day=day_of(start - 1)
                )
                messages.append(stop)
            else:
                days = Counter(day_of(day).replace(day=1) for day in range(start, end + 1))
                # A gap begins after the last order, and so often in a month that is not lacking.
                months += [month for month in days if days[month] >= min(28, max(days.values()))]
        if months:
            lacking = Message(
                "The {source} export lacks {months}.", source=name, months=month_list(months)
            )
            messages.append(lacking)
    told = (
        Message("{text} The life models leave out the time that it does not cover.", text=message)
        for message in messages
    )
    return [notice("records", "warning", message) for message in told]


def short_history_notices(fleet: Fleet) -> list[Row]:
    """Warn if the records cover clearly less than a year."""
    if not is_under_a_year(days := record_days(fleet)):
        return []
    message = Message.counted(
        "The records cover only {count} day. Until they cover a year, no saving is claimed, "
        "nobody is called in, and the order is for the use seen so far. Send any earlier exports.",
        "The records cover only {count} days. Until they cover a year, no saving is claimed, "
        "nobody is called in, and the order is for the use seen so far. Send any earlier exports.",
        days,
    )
    return [notice("records", "warning", message)]


def status_notices(not_done: Mapping[str, int]) -> list[Row]:
    """Say how many orders are no work that was done."""
    if not not_done:
        return []
    message = Message(
        "Orders that count as no work: {scheduled:,} scheduled and not done, {cancelled:,} "
        "cancelled.",
        **{status: not_done.get(status, 0) for status in ("scheduled", "cancelled")},
    )
    return [notice("records", "info", message)]


def job_type_notices(files: Sequence[str]) -> list[Row]:
    """Say what was assumed of these workshop exports, which give no job type."""
    planned = [name for name in files if is_planned_work(name)]
    failures = [name for name in files if name not in planned]
    messages = []
    if planned:
        messages.append(
            Message(
                "No job type is given in {files}. By the name, its lines count as planned work.",
                files=_first_of(planned),
            )
        )
    if failures:
        messages.append(
            Message(
                "No job type is given in {files}. Its lines count as failures, unless they keep "
                "to a rhythm of routine services. A job_type column would settle it.",
                files=_first_of(failures),
            )
        )
    return [notice("records", "info", message) for message in messages]


def routine_notices(fleet: Fleet) -> list[Row]:
    """Say which parts' workshop lines were not taken as failures on their dates."""
    found = (
        fleet.replacements.drop_nulls("at_service")
        .group_by("part_code", pl.col("at_service").cast(pl.String))
        .len()
        .sort("part_code")
    )
    notices: list[Row] = []
    for code, kind, count in found.rows():
        planned = Message(
            "{count:,} of its workshop replacements keep to a schedule, and count as planned work. "
            "If they are failures, set at_services under [parts].",
            count=count,
        )
        inspected = Message(
            "{count:,} of its failures were found at routine services, and count as having come at "
            "some time since the service before.",
            count=count,
        )
        notices.append(
            notice("cleaning", "info", planned if kind == "planned" else inspected, code)
        )
    return notices


def along_notices(fleet: Fleet) -> list[Row]:
    """Say which parts are changed along with others, and with which most often."""
    along = fleet.replacements.drop_nulls("along_with").cast({"along_with": pl.String})
    names = dict(fleet.parts.select("part_code", "part_name").rows())
    found = (
        along["part_code"]
        .value_counts()
        .join(commonest(along, "part_code", "along_with"), "part_code")
    )
    return [
        notice(
            "cleaning",
            "info",
            Message(
                "{count:,} of its replacements went with the repair of another part, most often "
                "{other}. They count as planned work, and not as its failures.",
                count=count,
                other=names.get(other) or Message("one that is not analysed"),
            ),
            code,
        )
        for code, count, other in found.sort("part_code").rows()
    ]


def _first_of(files: Sequence[str]) -> Message | str:
    if len(files) == 1:
        return files[0]
    return Message("{names} and {count} more", names=files[0], count=len(files) - 1)
