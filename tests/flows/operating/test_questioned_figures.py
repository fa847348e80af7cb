"""What management and operations read of figures that cannot be true, and how those are settled."""

import re

import polars as pl
import pytest

from flows.commands.run import run_workspace
from tests.economies import REUSE, blank_charts, economise, few_simulations
from tests.mail_server import MailServer
from tests.transforms.figures.ledger import changed, true_lines, true_stock
from tests.workspaces import call, make, query

economies = economise(*REUSE, blank_charts, few_simulations)

SPEND = "SELECT sum(cost), sum(days_off_road) FROM mart.vehicle_costs"
ORDER = "SELECT lead_time_days, order_quantity FROM mart.orders_now WHERE part_code = 'WP-10'"


def test_they_are_kept_out_and_named_until_they_are_corrected_or_accepted(tmp_path):
    true = true_lines().head(208)
    lines = changed(true, "W30", order_total=(pl.col("order_total") * 100).round())
    lines = changed(lines, "W20", date_out=pl.col("date_out").dt.offset_by("3mo"))
    stock = true_stock(lead_time_days=400, on_hand=[0, -4, 25, 40])
    files = {"service.csv": lines.write_csv(), "stock_2024-12.csv": stock.write_csv()}
    with MailServer() as server:
        settings = "ranking.exclude = ['WP-10', 'BT-10', 'OF-10', '40117']\n" + server.settings()
        assert run_workspace(make(tmp_path, settings, files), direct=True) == 0
        boss, ops = (
            server.mail_of(name)[0].get_body(("plain",)).get_content().replace("\r", "")
            for name in ("boss", "ops")
        )
    assert "4 figures in the exports cannot be true" in boss
    assert "Order W30 (service.csv, line 32): Its total is" in ops
    ended = (true["date_out"] <= true["date_in"].max()).sum()
    truth = pytest.approx((true["order_total"].sum(), 2 * ended))
    assert query(tmp_path, SPEND) == [truth]
    ((lead_time, quantity),) = query(tmp_path, ORDER)
    assert (lead_time, quantity < 10) == (14, True)

    # The lead time is right, and the mail's lines put the three others right.
    pasted = re.findall(r"\[\[correction]]\n.*\n.*\n.*", ops)
    corrections = "\n".join(one for one in pasted if "lead_time_days" not in one)
    (tmp_path / "corrections.toml").write_text(corrections, encoding="utf-8")
    assert call("accept", tmp_path, "lead_time", "--direct", "--no-email").exit_code == 0
    left = query(tmp_path, "SELECT kind, accepted FROM mart.questioned_figures")
    assert (left, query(tmp_path, SPEND)) == ([("lead_time", True)], [truth])
    ((lead_time, quantity),) = query(tmp_path, ORDER)
    assert (lead_time, quantity > 25) == (400, True)
