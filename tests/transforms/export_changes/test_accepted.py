from transforms.export_changes.accepted import Accepted
from transforms.workspace import Workspace


def test_taking_one_acceptance_back_leaves_the_others(tmp_path):
    workspace, changes = Workspace(tmp_path), [{"change_id": one, "message": ""} for one in "ab"]
    workspace.archive.mkdir(parents=True)
    Accepted(workspace).add(changes)
    Accepted(workspace).remove(changes[:1])
    assert Accepted(workspace).ids == ["b"]
