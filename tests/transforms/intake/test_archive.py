import os
import sys
import threading
import time

import pytest

from tests.economies import copied_warehouse, economise, shared_validation
from tests.transforms.intake.desk import CLOSED, HEADER, OTHER
from transforms.base.errors import FleetcareError, UsageError
from transforms.intake.archive import NOT_AN_EXPORT, STILL_WRITTEN, Archive
from transforms.reading.formats import limits

economies = economise(shared_validation, copied_warehouse)


def test_lock_files_and_unfinished_downloads_are_left_alone(desk):
    inbox = desk.workspace.inbox
    (inbox / ".sync").mkdir()
    for name in ("~$a.xlsx", ".~lock.a.csv#", "a.csv.part", "Thumbs.db", ".sync/a.csv", "a.pdf"):
        (inbox / name).write_text(HEADER + CLOSED)
    assert (desk.receive().lines(), desk.left) == ([], {"a.pdf": NOT_AN_EXPORT})


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
def test_a_file_held_open_by_its_writer_waits(desk):
    with (desk.workspace.inbox / "slow.csv").open("w") as file:
        print(HEADER + CLOSED[:-2], end="", file=file, flush=True)
        assert desk.receive(done=OTHER).left == {"slow.csv": STILL_WRITTEN}
        assert desk.lines() == [("2", 300)]
        file.write(CLOSED[-2:])
    assert desk.receive().lines() == [("1", 350), ("2", 300)]


def test_a_file_that_keeps_growing_waits(desk):
    path, stop = desk.workspace.inbox / "growing.csv", threading.Event()
    path.write_text(HEADER)

    def grow():
        while not stop.wait(0.02):
            with path.open("a") as file:
                file.write(OTHER)

    writer = threading.Thread(target=grow)
    writer.start()
    try:
        assert Archive(desk.workspace).take_new_files(1) == {"growing.csv": STILL_WRITTEN}
    finally:
        stop.set()
        writer.join()


def test_a_copy_that_stalled_is_replaced_by_the_whole(desk):
    unnumbered = CLOSED[1:] + OTHER[1:]
    assert desk.receive(export=unnumbered[:-2]).lines("unit_price") == [(30,), (350,)]
    assert desk.receive(export=unnumbered).lines("unit_price") == [(300,), (350,)]


def test_files_that_landed_days_apart_keep_their_order(desk):
    early = desk.workspace.inbox / "z.csv"
    early.write_text(HEADER + CLOSED)
    os.utime(early, (time.time() - 86400,) * 2)
    assert desk.receive(a=CLOSED.replace("350", "360")).lines() == [("1", 360)]


def test_withdrawing_takes_copies_along_and_restores_what_the_file_replaced(desk):
    wrong = CLOSED.replace("350", "9") + OTHER
    desk.receive(right=CLOSED).receive(wrong=wrong, copy=wrong)
    Archive(desk.workspace).withdraw("wrong.csv", "test data")
    assert desk.receive(third=wrong).lines() == [("1", 350)]
    assert ("wrong.csv", "withdrawn", "Withdrawn: test data") in desk.intake(
        "file", "status", "reason"
    )
    Archive(desk.workspace).withdraw("wrong.csv", "", undo=True)
    assert desk.receive().lines() == [("1", 9), ("2", 300)]


def test_one_of_several_versions_is_withdrawn_by_its_hash(desk):
    archive = Archive(desk.receive(export=CLOSED).receive(export=OTHER).workspace)
    with pytest.raises(UsageError, match=archive.arrivals[0].sha256[:12]):
        archive.withdraw("export.csv", "")
    with pytest.raises(UsageError, match="No received file"):
        archive.withdraw("other.csv", "")
    archive.withdraw(archive.arrivals[0].sha256[:12], "")
    assert desk.receive().lines() == [("2", 300)]


def test_an_oversized_file_is_refused_without_being_copied(desk):
    with (desk.workspace.inbox / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    assert "larger than the limit" in desk.receive().intake("reason")[0][0]
    assert [path.name for path in desk.workspace.archive.iterdir()] == ["manifest.json"]


def test_a_name_in_a_code_page_is_read(desk):
    (desk.workspace.inbox / os.fsdecode("şubat.csv".encode("cp1254"))).write_text(HEADER + OTHER)
    assert desk.receive().intake("file", "rows_loaded") == [("şubat.csv", 1)]


def test_a_damaged_archive_is_noticed(desk):
    archive = Archive(desk.receive(export=CLOSED).workspace)
    archive.path(archive.arrivals[0]).write_text(HEADER)
    with pytest.raises(FleetcareError, match=r"export\.csv is missing or damaged"):
        archive.verify()
