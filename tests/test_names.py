"""An underscore means that a name is used in its own file alone."""

import ast
from pathlib import Path

ROOT = Path(__file__).parents[1]
FOLDERS = ("analytics", "transforms", "reports", "flows", "benchmarks", "tests")
FILES = [file for folder in FOLDERS for file in (ROOT / folder).rglob("*.py")]
# Python's own, which only look private.
STANDARD = {"_exit", "_asdict", "_replace", "_fields"}


def is_private(name):
    return name[:1] == "_" and name[1:2].isalpha() and name not in STANDARD


def borrowed(source):
    """The private names that a file imports, or reaches for without defining them."""
    own, used, imported = set(), set(), set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            own.add(node.name)
        elif isinstance(node, ast.AnnAssign):
            own.add(getattr(node.target, "id", ""))
        elif isinstance(node, ast.Attribute):
            (own if isinstance(node.ctx, ast.Store) else used).add(node.attr)
        elif isinstance(node, ast.keyword):
            used.add(node.arg or "")
        elif isinstance(node, ast.ImportFrom):
            imported |= {one.name for one in node.names}
    return set(filter(is_private, imported | (used - own)))


def test_no_private_name_is_used_from_another_file():
    found = {file.relative_to(ROOT): borrowed(file.read_text("utf-8")) for file in FILES}
    assert {file: names for file, names in found.items() if names} == {}


def test_that_check_sees_an_import_an_attribute_and_a_keyword():
    source = "from a import _b\nc._d(_e=1)\nclass F:\n    def _g(self): self._g()"
    assert borrowed(source) == {"_b", "_d", "_e"}


def test_no_live_file_or_folder_begins_with_an_underscore():
    names = {name for file in FILES for name in file.relative_to(ROOT).parts}
    assert set(filter(is_private, names)) == {"_released"}
