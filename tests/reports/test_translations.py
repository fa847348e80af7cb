import ast
import json
import re
from pathlib import Path

from reports.language import TRANSLATIONS

ROOT = Path(__file__).parents[2]
TURKISH = json.loads((TRANSLATIONS / "tr.json").read_text(encoding="utf-8"))


def sentences():
    for path in (*ROOT.glob("reports/**/*.py"), *ROOT.glob("transforms/**/*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            spoken = isinstance(node, ast.Call) and re.search(
                r"(say|Message)$", ast.unparse(node.func)
            )
            if spoken and isinstance(node.args[0], ast.Constant):
                yield node.args[0].value
    for path in ROOT.glob("reports/templates/*"):
        yield from re.findall(r'say\("([^"]+)"', path.read_text(encoding="utf-8"))


def test_every_sentence_has_a_turkish_one_with_the_same_values():
    assert set(sentences()) == set(TURKISH)
    for english, turkish in TURKISH.items():
        assert set(re.findall(r"\{.*?\}", english)) == set(re.findall(r"\{.*?\}", turkish))
