"""Running each vehicle's meter at a part's own pace.

A life with a `pace` of 2 is half as long as the model's, so its use is counted twice over. In those
units all the lives have one distribution, and the fits, policies and lists need know no more.
`next_pace` is that of a part fitted in the same place today.
"""

import polars as pl

_USE = (
    *("life", "credited_life", "trusted_life", "entry", "last_working", "vehicle_usage"),
    *("window_use", "watched_use", "recent_use", "set_age", "daily_usage"),
)


def at_pace(lives: pl.DataFrame, pace: pl.Expr, next_pace: pl.Expr) -> pl.DataFrame:
    """The lives with these paces, in place of those that they have."""
    return lives.with_columns(pl.col(_USE) * pace / pl.col("pace"), pace=pace, next_pace=next_pace)


def about_their_mean(lives: pl.DataFrame) -> pl.DataFrame:
    """The same in the units of the mean life of parts fitted today, one in each running place."""
    running = lives.filter(ending="running")
    mean = (1 / (running if len(running) else lives)["next_pace"].to_numpy()).mean()
    return at_pace(lives, pl.col("pace") * mean, pl.col("next_pace") * mean)
