"""What everybody reads when one dealer's own file is late, against a real SMTP server."""

import json

import polars as pl

from flows.engines.direct import Engine
from flows.running.one_run import Request, run_once
from tests.economies import REUSE, blank_charts, economise, few_simulations
from tests.mail_server import MailServer
from tests.transforms.export_changes.office import MONTH, fleet_lines
from tests.workspaces import call, configure, make, query
from transforms.workspace import Workspace

economies = economise(*REUSE, blank_charts, few_simulations)

DEALERS = '[email.dealers]\nAdana = ["adana@example.com"]\nBursa = ["bursa@example.com"]\n'


def test_the_others_go_on_after_the_wait_and_every_reader_is_told(tmp_path):
    in_bursa = pl.col("vehicle_id") < "T030"
    lines = fleet_lines().filter(MONTH <= "2025-01", part_code="OF-10")
    lines = lines.with_columns(
        dealer=pl.when(in_bursa).then(pl.lit("Bursa")).otherwise(pl.lit("Adana"))
    )
    files = {
        "service_Adana_2025-01.csv": lines.filter(~in_bursa).write_csv(),
        "service_Bursa_2024-12.csv": lines.filter(in_bursa, MONTH < "2025").write_csv(),
    }
    with MailServer() as server:

        def run(trigger, settings=""):
            configure(tmp_path, settings + server.settings() + DEALERS)
            assert run_once(Workspace(tmp_path), Request(trigger=trigger), Engine()) == []
            return {
                name: " ".join(f"{one['Subject']} {one.get_body(('plain',)).get_content()}".split())
                for name in ("boss", "ops", "adana", "bursa")
                for one in server.mail_of(name)[:1]
            }

        make(tmp_path, "", files)
        assert run("inbox") == {}, "while files are arriving, none is late yet"
        ((reader, text),) = run("manual").items()
        assert reader == "ops" and "The file of Bursa for 2025-01 has not come" in text
        status = json.loads(call("status", tmp_path, "--json").stdout)
        assert status["mail_held_until"] and "orders are missing: Bursa" in status["problems"][-1]
        mails = run("inbox", "schedule.hold_days = 0\n")
    assert "January 2025: The orders of Bursa seem to be missing" in mails["boss"]
    assert "made without your work orders from 1 Jan 2025 on" in mails["bursa"]
    assert "without" not in mails["adana"] and "Bursa" not in mails["adana"]
    whole = query(tmp_path, "SELECT max(month)::TEXT FROM mart.scorecard WHERE month_complete")
    assert whole == [("2024-12-01",)]
