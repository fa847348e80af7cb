import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from flows.cli.main import app

EXAMPLES = Path(__file__).parents[2] / "examples"


def call(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def test_solve_age_gives_guners_optimum():
    answer = json.loads(call("solve", EXAMPLES / "age.toml", "--json").stdout)
    assert (answer["best_age"], answer["efficiency"]) == (50_000, pytest.approx(0.694, abs=2e-4))


def test_solve_joint_gives_bulbuls_optimum():
    answer = json.loads(call("solve", EXAMPLES / "joint.toml", "--json").stdout)
    assert answer["optimal"]["cost"] == pytest.approx(186.306, abs=0.02)


def test_solve_order_gives_hoseinis_interval():
    assert 0.5 in json.loads(call("solve", EXAMPLES / "order.toml", "--json").stdout).values()


def test_fit_gives_the_exponentials_closed_form_and_names_a_bad_line(tmp_path):
    table = tmp_path / "lives.csv"
    table.write_text("life,failed,count\n10,1,2\n25,1,1\n40,0,3\n")
    models = {m["family"]: m for m in json.loads(call("fit", table, "--json").stdout)["models"]}
    assert models["exponential"]["mean_life"] == pytest.approx(165 / 3)
    table.write_text("life,failed\n10,1\n-3,0\n")
    assert "line 3: life must be" in str(call("fit", table).exception)


def test_check_prints_the_accepted_rows_in_canonical_form(tmp_path):
    file = tmp_path / "servis.csv"
    rows = "ŞASİ NO;Giriş Tarihi;Birim Fiyat\n007;31.12.2024;1.299,99\n;01.02.2024;5\n"
    file.write_text(rows, encoding="cp1254")
    result = call("check", file, "--csv")
    (row,) = result.stdout.splitlines()[1:]
    assert {"007", "2024-12-31", "1299.99"} <= set(row.split(","))
    assert "line 3: vehicle_id is empty" in result.stderr


def test_init_makes_a_workspace_that_runs(tmp_path):
    assert call("init", tmp_path / "new").exit_code == 0
    assert "no files yet" in call("run", tmp_path / "new").stdout
