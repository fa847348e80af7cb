import ast
import json
import re
from pathlib import Path

from babel.messages.pofile import read_po

from reports.page.language import TRANSLATIONS, Language
from transforms.base.messages import Message

ROOT = Path(__file__).parents[2]
with (TRANSLATIONS / "tr.po").open("rb") as file:
    CATALOGUE = read_po(file)
TURKISH = {
    english: message.string[0] if message.pluralizable else message.string
    for message in CATALOGUE
    for english in (message.id if message.pluralizable else [message.id])
    if english
}


def sentences(root=ROOT):
    """Each literal template, or the pair of them for a sentence that has a plural."""
    packages = "reports", "transforms", "flows"
    for path in (path for package in packages for path in root.glob(f"{package}/**/*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            name = ast.unparse(node.func) if isinstance(node, ast.Call) and node.args else ""
            if name.endswith(("say", "Message")) and isinstance(node.args[0], ast.Constant):
                yield node.args[0].value
            elif name.endswith(("tell", "Message.counted")):
                yield node.args[0].value, node.args[1].value
    for path in root.glob("reports/templates/*"):
        yield from re.findall(r'say\("([^"]+)"', path.read_text(encoding="utf-8"))


def test_every_sentence_has_a_turkish_one_with_the_same_values():
    assert set(sentences()) == {message.id for message in CATALOGUE if message.id}
    for english, turkish in TURKISH.items():
        assert set(re.findall(r"\{.*?\}", english)) == set(re.findall(r"\{.*?\}", turkish))


def test_a_count_takes_its_languages_plural():
    forms = "{count} file was refused", "{count} files were refused"
    told = [Language(code).tell(*forms, count) for code in ("en", "tr") for count in (1, 1200)]
    assert told == [
        *("1 file was refused", "1,200 files were refused"),
        *("1 dosya reddedildi", "1.200 dosya reddedildi"),
    ]


def test_a_stored_count_reads_in_both_languages():
    forms = [f"Its life model leaves out {{count:,}} part{s} from a bad batch." for s in ("", "s")]
    for count, english in ((1, "1 part from"), (1200, "1,200 parts from")):
        row = Message.counted(*forms, count).columns()
        assert json.loads(row["details"]) == {"count": count}
        assert english in Language("en").stored(row)
        assert f"{count:,} parça".replace(",", ".") in Language("tr").stored(row)


def test_large_sums_are_said_in_words():
    said = [
        Language(code).in_words(n) for code in ("en", "tr") for n in (108.96e6, 999_700, 12_345)
    ]
    assert [one.replace("\u00a0", " ") for one in said] == [
        *("109 million", "1 million", "12,300"),
        *("109 milyon", "1 milyon", "12.300"),
    ]


def test_names_with_commas_stay_apart():
    names = ["Cab hose, front", "Belt", "Oil pipe, rear"]
    assert Language("tr").joined(names) == "Cab hose, front; Belt ve Oil pipe, rear"
