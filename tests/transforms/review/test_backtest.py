from datetime import date

import pytest

from transforms.review.backtest import backtest_cutoff


@pytest.mark.parametrize(
    ("days", "cutoff"),
    [
        (("2025-11-30", "2025-12-31", "2026-01-31"), "2025-07-01"),
        (("2026-02-28", "2026-03-31", "2026-04-30"), "2025-10-01"),
        (("2026-05-31", "2026-06-30", "2026-07-31"), "2026-01-01"),
        (("2026-08-31", "2026-09-30", "2026-10-31"), "2026-04-01"),
    ],
)
def test_three_months_in_a_row_share_a_cutoff(days, cutoff):
    assert {str(backtest_cutoff(date.fromisoformat(day))) for day in days} == {cutoff}
