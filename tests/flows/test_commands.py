from tests.workspaces import call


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
