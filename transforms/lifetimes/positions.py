"""Which of a vehicle's like parts was replaced."""

import polars as pl

from transforms.intake.spellings import in_one_spelling

# The columns that name the place in which a part sits.
PLACE = ("vehicle", "position")
# A position on a smaller share of a part's lines is taken for a typing error, and ignored.
MIN_POSITION_SHARE = 0.05
# If no more than this share of the lines name a position, all the positions are ignored.
MIN_NAMED_SHARE = 0.5


def assign_positions(lines: pl.DataFrame) -> pl.DataFrame:
    """Give each of one part's lines, sorted by day, a position; '' where positions are not used.

    A line that names none is taken to be about the position that has waited longest.
    """
    if not lines["position"].count():
        return lines.with_columns(position=pl.lit(""))
    lines = lines.with_columns(position=in_one_spelling(lines["position"]))
    common = pl.len().over("position") >= MIN_POSITION_SHARE * pl.len()
    lines = lines.with_columns(position=pl.when(common).then("position"))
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
