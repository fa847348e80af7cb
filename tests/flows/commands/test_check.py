"""What `fleetcare check` says of a file that gives no rows by itself."""

from tests.workspaces import call


def checked(tmp_path, text):
    (tmp_path / "service.csv").write_text(text)
    return call("check", tmp_path / "service.csv")


def test_a_file_of_mostly_bad_rows_would_be_refused(tmp_path):
    said = str(checked(tmp_path, "vehicle_id,date_in\nA,2024-01-05\nB,never\nC,soon\n").exception)
    assert "would be refused. 2 of its 3 rows are bad. The first is line 3" in said


def test_part_lines_are_said_to_wait_for_their_orders(tmp_path):
    done = checked(tmp_path, "work_order,part_code\n7,P\n7,Q\n")
    assert "2 part lines, which a run joins to their orders" in done.stdout
