"""The time and peak memory of whole commands, on the simulated company.

python -m benchmarks.speed [small] [month] [prefect] [demo] [tenfold] [millions] [load]

With no argument, all of them run. The first three need git's history, and give the median of
three rounds, or of as many as the environment variable ROUNDS says.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from itertools import product
from multiprocessing import get_context
from pathlib import Path

import duckdb
import polars as pl
import psutil

from flows.demo.company import write_demo
from transforms.intake import verdicts
from transforms.intake.archive import Archive
from transforms.intake.corrections_file import Corrections
from transforms.intake.current import refresh_core
from transforms.intake.findings import Findings
from transforms.intake.loading import load_files
from transforms.intake.settings import IntakeSettings
from transforms.reading.settings import InputSettings
from transforms.warehouse.database import connect
from transforms.workspace import Workspace

DEMO_VEHICLES = 2255
ROOT = Path(__file__).parents[1]
RELEASE = "07a1afe"
SMALL_FLEET = 120
ROUNDS = int(os.environ.get("ROUNDS", 3))
# What is timed, in the order in which it happens to a workspace, with the files that arrive.
STAGES = {
    "a month that moves the backtest": "*2025-11*",
    "a month that does not": "*2025-12*",
    "a run after a decision": None,
}
DECISION = "run_to_failure", "--part", "Water pump", "--reason", "To time the run that follows"


def simulate(root: Path, vehicles: int) -> None:
    """In another process, whose memory the commands measured here do not inherit."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        pool.submit(write_demo, Workspace(root), vehicles).result()
    time.sleep(IntakeSettings().settle_seconds)


def timed(arguments: Sequence[object], code: Path = ROOT) -> tuple[float, int, str]:
    """A command's seconds, the most memory that its processes held at once, and what it printed."""
    started, peak = time.perf_counter(), 0
    process = psutil.Popen(
        [
            sys.executable,
            "-P",
            "-c",
            "from flows.cli.main import main; main()",
            *map(str, arguments),
        ],
        # With its bytecode cached, as an installed package has.
        env=os.environ | {"PYTHONPATH": str(code), "PYTHONDONTWRITEBYTECODE": ""},
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
    )
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
            process.wait(0.1)
    if process.returncode:
        raise SystemExit(f"{arguments} failed")
    return time.perf_counter() - started, peak, process.stdout.read()


def show(label: str, runs: Sequence[tuple[float, int, str]]) -> None:
    seconds, peaks, printed = zip(*runs, strict=True)
    rows = printed[0].splitlines()[0] if printed[0].startswith("Rows") else ""
    print(
        f"{label:<28}{statistics.median(seconds):>7.1f} s {max(peaks) / 1e9:>5.2f} GB  {rows}",
        flush=True,
    )


def measure(
    label: str, *arguments: object, before: Callable[[], object] = list, runs: int = 3
) -> None:
    show(label, [(before(), timed(arguments))[1] for _ in range(runs)])


def from_scratch(label: str, root: Path, *options: str, runs: int = 3) -> None:
    def clear() -> None:
        for folder in (Workspace(root).private, Workspace(root).published):
            shutil.rmtree(folder, ignore_errors=True)

    measure(label, "run", root, *options, before=clear, runs=runs)


def demo(root: Path) -> None:
    simulate(root, DEMO_VEHICLES)
    from_scratch("36 months, --direct", root, "--direct")
    measure("nothing new", "run", root)
    measure("--help", "--help")


def month(
    root: Path, vehicles: int = DEMO_VEHICLES, options: Sequence[str] = ("--direct",)
) -> None:
    """November, December and a decision, after 34 months: the release and this code in turns."""
    simulate(root / "all", vehicles)
    (root / "release").mkdir()
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    subprocess.run(["tar", "-x", "-C", root / "release"], input=archive.stdout, check=True)
    versions = {"released": root / "release", "today": ROOT}
    later = shutil.ignore_patterns(*filter(None, STAGES.values()))
    for name in versions:
        shutil.copytree(root / "all", root / "october" / name, ignore=later)
    time.sleep(IntakeSettings().settle_seconds)
    for name, code in versions.items():
        timed(["run", root / "october" / name, *options], code)
        for file in Workspace(root / "october" / name).inbox.iterdir():
            file.unlink()  # a copy of it would be looked at again, as a file that may have changed
    runs: dict[tuple[str, str], list[tuple[float, int, str]]] = defaultdict(list)
    for _ in range(ROUNDS):
        shutil.rmtree(root / "copy", ignore_errors=True)
        shutil.copytree(root / "october", root / "copy")
        for (stage, files), (name, code) in product(STAGES.items(), versions.items()):
            workspace = Workspace(root / "copy" / name)
            if files:
                for file in Workspace(root / "all").inbox.glob(files):
                    shutil.copy(file, workspace.inbox)
                time.sleep(IntakeSettings().settle_seconds)
            else:
                timed(["decide", workspace.root, *DECISION], code)
            runs[stage, name].append(timed(["run", workspace.root, *options], code))
    for stage in STAGES:
        then, now = (statistics.median(run[0] for run in runs[stage, name]) for name in versions)
        print(f"{vehicles:,} vehicles, {stage}: {now / then:.2f} of the release's time")
        for label, name in zip((f"  {RELEASE}", "  this code"), versions, strict=True):
            show(label, runs[stage, name])


def small(root: Path) -> None:
    month(root, SMALL_FLEET)


def prefect(root: Path) -> None:
    """The same as Prefect flows, on a temporary server that each run starts."""
    os.environ["PREFECT_HOME"] = str(root / "prefect")
    month(root, options=())


def tenfold(root: Path) -> None:
    simulate(root, 10 * DEMO_VEHICLES)
    from_scratch("ten times the vehicles", root, "--direct", runs=1)


def millions(root: Path) -> None:
    simulate(root, 28 * DEMO_VEHICLES)
    from_scratch("five million lines", root, "--direct", runs=1)
    measure("nothing new", "run", root)


def load(root: Path) -> None:
    """One clean CSV from the archive to the core table, with the expectations switched off."""
    write_demo(Workspace(root / "months"), 12 * DEMO_VEHICLES)
    workspace = Workspace(root / "one")
    workspace.inbox.mkdir(parents=True)
    file = workspace.inbox / "service.csv"
    lines = pl.read_csv(root / "months/inbox/*_*.csv", infer_schema=False).drop_nulls("vehicle_id")
    lines.unique(maintain_order=True).write_csv(file)
    archive = Archive(workspace)
    archive.take_new_files(0)
    verdicts.Checker = object
    verdicts.examine = lambda exports, _: [Findings() for _ in exports]
    times: dict[str, list[float]] = {"read_csv": [], "read and load": [], "deduplicate": []}
    for run in range(3):
        with (
            duckdb.connect(root / f"plain{run}.duckdb") as plain,
            connect(root / f"own{run}.duckdb") as own,
        ):
            marks = [time.perf_counter()]
            plain.execute("CREATE TABLE lines AS FROM read_csv(?)", [str(file)])
            marks.append(time.perf_counter())
            load_files(own, archive, InputSettings(), IntakeSettings(), Corrections())
            marks.append(time.perf_counter())
            refresh_core(own, {})
            marks.append(time.perf_counter())
        for at, seconds in enumerate(times.values()):
            seconds.append(marks[at + 1] - marks[at])
    print(f"{len(lines):,} lines, {file.stat().st_size / 1e6:.0f} MB")
    for label, seconds in times.items():
        ratio = statistics.median(seconds) / statistics.median(times["read_csv"])
        print(f"{label:<28}{statistics.median(seconds):>7.1f} s {ratio:>5.1f} times read_csv")


if __name__ == "__main__":
    cases = {case.__name__: case for case in (small, month, prefect, demo, tenfold, millions, load)}
    for name in sys.argv[1:] or cases:
        with tempfile.TemporaryDirectory() as folder:
            cases[name](Path(folder))
