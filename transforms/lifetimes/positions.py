"""Which of a vehicle's like parts was replaced."""

import polars as pl

from transforms.reading.text import fold_expr

# The columns that name the place in which a part sits.
PLACE = ("vehicle", "position")
# Rarer positions are slips of the pen; a part whose lines mostly name none has only one.
MIN_POSITION_SHARE = 0.05
MIN_NAMED_SHARE = 0.5


def assign_positions(lines: pl.DataFrame) -> pl.DataFrame:
    """Give each of one part's lines, sorted by day, a position; '' where positions are not used.

    A line that names none is taken to be about the position that has waited longest.
    """
    if not lines["position"].count():
        return lines.with_columns(position=pl.lit(""))
    spelling = fold_expr(pl.col("position"))
    common = pl.len().over(spelling) >= MIN_POSITION_SHARE * pl.len()
    lines = lines.with_columns(
        position=pl.when(common).then(pl.col("position").min().over(spelling))
    )
    named = lines["position"].drop_nulls()
    if len(named) <= MIN_NAMED_SHARE * len(lines):
        return lines.with_columns(position=pl.lit(""))
    choices = sorted(named.unique())
    last_turn: dict[tuple[int, str], int] = {}
    assigned = []
    for turn, (vehicle, given) in enumerate(lines.select("vehicle", "position").iter_rows()):
        position = (
            given or min((last_turn.get((vehicle, choice), -1), choice) for choice in choices)[1]
        )
        last_turn[vehicle, position] = turn
        assigned.append(position)
    return lines.with_columns(position=pl.Series(assigned))
