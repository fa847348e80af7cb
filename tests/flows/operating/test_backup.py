from tests.workspaces import call, make


def test_a_backup_inside_the_workspace_or_in_no_folder_is_refused_and_leaves_nothing(tmp_path):
    root = make(tmp_path / "fleet")
    assert "inside the workspace" in str(call("backup", root, root / "own.tar.gz").exception)
    assert "was not written" in str(call("backup", root, tmp_path / "absent/a.tar.gz").exception)
    assert list(tmp_path.rglob("*.tar.gz*")) == []
