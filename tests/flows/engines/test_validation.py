"""In a new process, since the helper serves only one that lacks Great Expectations."""

import json
import re
import subprocess
import sys

from tests.workspaces import make, published_results, query

HEADER = "work_order,vehicle_id,date_in,odometer,part_name,quantity\n"
ROWS = [f"{day},A,2024-01-{day:02},{900 + day},pump,1\n" for day in range(1, 29)]
BAD = ["40,,2024-01-05,900,pump,1\n", "41,B,2024-01-05,-7,pump,1\n", "42,C,2024-01-05,9,pump,9\n"]
AT_MOST_FIVE = {
    "type": "expect_column_values_to_be_between",
    "kwargs": {"column": "quantity", "max_value": 5},
}
PROGRAM = """
import sys, pathlib, psutil
from flows.commands.run import run_workspace
from flows.engines.validation import Validator
sound, killed = map(pathlib.Path, sys.argv[1:])
run_workspace(sound, direct=True)
print("imported:", "great_expectations" in sys.modules)
start = Validator.start
def start_and_kill(validator):
    start(validator)
    (helper,) = (one for one in psutil.Process().children() if "popen_loky" in str(one.cmdline()))
    helper.kill()
Validator.start = start_and_kill
run_workspace(killed, direct=True)
print("imported:", "great_expectations" in sys.modules)
"""
VIEWS = ["rejected_rows", "expectation_results", "work_order_lines"]


def with_bad_rows(root):
    settings = "dask.processes = 2\nintake.max_rejected_share = 0.2"
    make(root, settings, HEADER + "".join(ROWS + BAD))
    (root / "expectations").mkdir()
    (root / "expectations/own.json").write_text(json.dumps({"expectations": [AT_MOST_FIVE]}))
    return root


def test_the_verdicts_are_the_same_with_a_helper_and_without_the_one_that_is_killed(tmp_path):
    roots = [with_bad_rows(tmp_path / name) for name in ("sound", "killed")]
    command = [sys.executable, "-c", PROGRAM, *roots]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert re.findall("imported: (.*)", done.stdout) == ["False", "True"]
    assert "leaked" not in done.stderr
    helped, alone = (published_results(root, VIEWS) for root in roots)
    assert helped == alone
    assert query(roots[0], "SELECT line FROM mart.rejected_rows ORDER BY 1") == [(30,), (32,)]
    assert query(roots[0], "SELECT odometer FROM mart.work_order_lines WHERE line = 31") == [
        (None,)
    ]
