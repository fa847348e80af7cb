"""Each work-order line's system, and a component for the jobs that name no part."""

import polars as pl

from transforms.base.messages import Message, notice
from transforms.cleaning.job_text.actions import action_of, tells_of_a_job
from transforms.cleaning.job_text.dictionary import FROM_TEXT, Dictionary, words_of
from transforms.warehouse.results import Row

# A few parts' names have a word such as "flat" in them, and most texts about a job do.
_PROSE_SHARE, _FEWEST_LINES = 0.4, 10
_SHOWN_PHRASES = 20
_ORDER = ["vehicle_id", "date_in", "work_order"]
_HAS_PART = (pl.col("part_code").is_not_null() | pl.col("part_name").is_not_null()) & (
    pl.col("line_type") == "part"
).fill_null(True)


def read_jobs(lines: pl.DataFrame, dictionary: Dictionary) -> pl.DataFrame:
    """Add `system`, `is_repair` and `is_prose`, and give a repair's component as its part.

    A component gets a line of its own, whose price is no further cost.
    """
    lines = _without_prose(lines)
    named = pl.coalesce(pl.col("part_name", "part_group", "part_code").cast(pl.String))
    keys = lines.select("part_name", "part_group", "part_code", "line_type").unique()
    names = keys.filter(_HAS_PART).select(named).to_series()
    parts = {name: found for name in names.drop_nulls() if (found := dictionary.look_up(name))}
    systems = {name: found.system for name, found in parts.items()}
    system = pl.when(_HAS_PART).then(
        named.replace_strict(systems, default=None, return_dtype=pl.String)
    )
    lines = lines.with_columns(system=system.cast(pl.Categorical), is_repair=True)
    if "description" not in lines:
        return lines
    texts = lines["description"].drop_nulls().unique().cast(pl.String)
    meanings = pl.DataFrame(
        [
            (text, found and found.system, found and found.component, action_of(words_of(text)))
            for text, found in zip(texts, map(dictionary.look_up, texts), strict=True)
        ],
        dict.fromkeys(("description", "of_text", "component", "action"), pl.String),
        orient="row",
    ).cast({"description": pl.Categorical})
    lines = lines.join(meanings, "description", "left", maintain_order="left").with_columns(
        system=pl.coalesce(pl.col("system").cast(pl.String), "of_text").cast(pl.Categorical),
        is_repair=(pl.col("action") == "repair").fill_null(True),
    )
    # A component that is also a part in the exports would get only the few jobs that omit it.
    coded = [found.component for found in parts.values() if found.component]
    lines = lines.with_columns(pl.when(~pl.col("component").is_in(coded)).then("component"))
    return _with_components(lines).drop("of_text", "component", "action")


def _with_components(lines: pl.DataFrame) -> pl.DataFrame:
    """The component's price is what the order cost without its labour, if it has no other."""
    is_it = pl.col("component").is_not_null() & pl.col("is_repair") & ~pl.col("is_prose")
    is_it &= ~_HAS_PART.any().over(_ORDER)
    lines = lines.with_columns(component=pl.when(is_it).then("component"))
    if not lines["component"].count():
        return lines
    total, labour = (
        pl.col(n) if n in lines else pl.lit(None, pl.Float64)
        for n in ("order_total", "labour_total")
    )
    charges = (
        pl.col("line_type").is_not_null() * pl.col("unit_price") * pl.col("quantity").fill_null(1)
    )
    rest = total - pl.coalesce(labour, charges.sum().over(_ORDER))
    is_alone = pl.col("component").drop_nulls().n_unique().over(_ORDER) == 1
    price = pl.coalesce(
        pl.when(pl.col("line_type").is_null()).then("unit_price"),
        pl.when(is_alone | pl.col("work_order").is_null()).then(rest),
    )
    components = (
        lines.with_columns(unit_price=pl.when(price > 0).then(price))
        .drop_nulls("component")
        .unique([*_ORDER, "component"], keep="first", maintain_order=True)
        .with_columns(
            part_code=FROM_TEXT + pl.col("component"),
            part_name=pl.col("component").cast(pl.Categorical),
            line_type=pl.lit("part", pl.Categorical),
            quantity=1.0,
        )
    )
    # A line that names nothing passes for a routine service, which this job was not.
    is_bare = pl.col("component").is_not_null() & pl.col("line_type").is_null()
    others = lines.with_columns(
        line_type=pl.when(is_bare).then(pl.lit("job", pl.Categorical)).otherwise("line_type")
    )
    return pl.concat([others, components]).sort("date_in", "vehicle_id", maintain_order=True)


def _without_prose(lines: pl.DataFrame) -> pl.DataFrame:
    """Where a file's part names are sentences about jobs, they are taken as those."""
    uncoded = pl.col("part_code").is_null() & _HAS_PART
    names = lines.filter(uncoded).group_by("file", "part_name").len()
    jobs = [name for name in names["part_name"].unique() if tells_of_a_job(words_of(name))]
    lines_of_jobs = (pl.col("part_name").cast(pl.String).is_in(jobs) * pl.col("len")).sum()
    files = names.group_by("file").agg(pl.sum("len"), prose=lines_of_jobs)
    files = files.filter(pl.col("prose") >= _PROSE_SHARE * pl.col("len"))
    if files["prose"].sum() < _FEWEST_LINES:
        return lines.with_columns(is_prose=False)
    is_prose = uncoded & pl.col("file").is_in(files["file"].implode())
    described = pl.col("description") if "description" in lines else None
    return lines.with_columns(
        pl.when(~is_prose).then(pl.col("part_name", "line_type")),
        description=pl.when(is_prose).then("part_name").otherwise(described),
        is_prose=is_prose,
    )


def prose_notices(lines: pl.DataFrame) -> list[Row]:
    if not len(prose := lines.filter("is_prose")):
        return []
    message = Message(
        '{file}: the column that is read as part_name holds text about jobs, such as "{text}", and '
        "gets no advice. Name it as description under [input.columns].",
        file=prose["file"][0],
        text=prose["description"][0][:60],
    )
    return [notice("input", "warning", message)]


def account_of_texts(rows: pl.DataFrame, dictionary: Dictionary) -> list[str]:
    """What `fleetcare check` says of one file's texts."""
    rows = _without_prose(rows.with_columns(file=pl.lit("this file")))
    said = [f"warning: {row['message']}" for row in prose_notices(rows)]
    if not len(texts := rows["description"].drop_nulls()):
        return said
    known = [text for text in texts.unique() if dictionary.look_up(text)]
    said.append(f"job text: {texts.is_in(known).sum():,} of {len(texts):,} name a known system")
    if phrases := dictionary.unmatched_phrases(texts, _SHOWN_PHRASES):
        counts = ", ".join(f"{phrase} ({count:,})" for phrase, count in phrases)
        said.append(f"commonest in the others, for terms.toml: {counts}")
    return said
