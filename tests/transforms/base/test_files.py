import shutil
from contextlib import suppress

import pytest

from transforms.base import files
from transforms.base.files import swap_folder


@pytest.mark.parametrize("exchanges", [True, False])
@pytest.mark.parametrize("failing", ["rmtree", "copytree", "copy2"])
def test_a_swap_that_is_tried_again_ends_with_the_new_report(
    tmp_path, monkeypatch, failing, exchanges
):
    staged, target = tmp_path / "staged", tmp_path / "2024-01"
    for folder, content in ((staged, "new"), (target, "old"), (target / "mine", "kept")):
        folder.mkdir()
        (folder / "report.html").write_text(content)
    (target / "notes.txt").write_text("kept")
    if not exchanges:
        monkeypatch.setattr(files, "exchange_paths", lambda *_: False)

    def fail(*paths, **_):
        if len(paths) > 1:
            paths[1].mkdir()  # a copy that has only begun
        raise OSError("held by a virus scanner")

    with monkeypatch.context() as patch, suppress(OSError):
        patch.setattr(shutil, failing, fail)
        swap_folder(staged, target)
    swap_folder(staged, target)
    found = {str(path.relative_to(target)): path.read_text() for path in target.rglob("*.*")}
    assert found == {"report.html": "new", "notes.txt": "kept", "mine/report.html": "kept"}
