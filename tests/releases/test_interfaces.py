"""The flags, settings, columns, steps and sentences of a release keep working."""

import json
import re
import shutil
from functools import cache

from babel.messages.pofile import read_po

from reports.page.language import Language
from tests.releases.released import RELEASES, ROOT, check_out, run_with

# Prints every flag, setting, key of a case file, column and input header, each with its form.
SURFACE = """
import json, typer
from flows.cli.main import app
from flows.settings import Settings
from flows.solve.case_file import KINDS
from transforms.intake.corrections_file import Corrections
from transforms.reading.columns import HEADERS
from transforms.warehouse.database import connect

facts = set()
for name, command in typer.main.get_command(app).commands.items():
    facts.add(f"command {name}")
    for at, one in enumerate(command.params):
        for flag in one.opts if one.param_type_name == "option" else [at]:
            facts.add(f"command {name} takes {flag}: {one.default}")
        if one.required:
            facts.add(f"required: command {name} {one.name}")

def walk(key, schema, named):
    if not isinstance(schema, dict):
        return
    schema = named.get(schema.get("$ref", "").rpartition("/")[2], {}) | schema
    facts.update(f"{key} may be {value}" for value in schema.get("enum", []))
    facts.update(f"required: {key}.{name}" for name in schema.get("required", []))
    if "type" in schema:
        facts.add(f"{key} is {schema['type']}")
    if "default" in schema and "properties" not in schema:
        facts.add(f"{key} = {schema['default']}")
    entries = schema.get("items"), schema.get("additionalProperties")
    for inner in (*schema.get("anyOf", []), *entries):
        walk(key, inner, named)
    for name, inner in schema.get("properties", {}).items():
        walk(f"{key}.{name}", inner, named)

for name, model in {"settings": Settings, "corrections": Corrections, **KINDS}.items():
    schema = model.model_json_schema()
    walk(name, schema, schema.get("$defs", {}))
facts.update(f"header {one} is {name}" for name, headers in HEADERS.items() for one in headers)
columns = "SELECT schema_name, table_name, column_index, column_name, data_type FROM duckdb_columns"
facts.update(f"column {row}" for row in connect().sql(columns).fetchall())
print(json.dumps(sorted(facts)))
"""


@cache
def surface(code):
    return set(json.loads(run_with(code, SURFACE)))


def test_every_released_flag_setting_and_column_is_still_there(release):
    released, current = surface(release), surface(ROOT)
    assert {
        "command run takes --no-email: False",
        "settings.policy.method may be promethee",
        "settings.cleaning.min_unit_price = 200",
        "column ('mart', 'summary', 1, 'as_of', 'DATE')",
    } <= released
    assert {fact for fact in released - current if not fact.startswith("required")} == set()


def test_nothing_that_was_released_requires_more(release):
    released, current = surface(release), surface(ROOT)
    required = {
        fact.removeprefix("required: ") for fact in current - released if "required:" in fact
    }
    owners = {name[: max(name.rfind("."), name.rfind(" "))] for name in required}
    assert {one for one in owners if {one, f"{one} is object"} & released} == set()


def test_a_released_program_that_steps_through_the_analysis_still_runs(release, tmp_path):
    shutil.copytree(release / "benchmarks", tmp_path / "benchmarks")
    program = f"""
import sys; sys.path.insert(0, {str(tmp_path)!r})
from benchmarks.simulated_fleet import SimulatedFleet
from flows.settings import Settings
fleet = SimulatedFleet(60, 0, ["7"])
fleet.run_to(900)
print(len(fleet.analyse(Settings(), "summarise", skip="backtest")["summary"]))
print({{"policies", "backtest"}} <= set(fleet.analyse(Settings(), "backtest", skip="plans")))
"""
    assert run_with(ROOT, program).split() == ["1", "True"]


def test_a_program_that_wires_the_steps_as_a_release_did_gets_the_same_advice(tmp_path):
    """The release's own wiring and its policy step stand for such programs."""
    release = check_out(RELEASES[2])
    shutil.copy(release / "transforms" / "analysis.py", tmp_path / "old_analysis.py")
    shutil.copy(release / "transforms" / "steps" / "policies.py", tmp_path / "old_policies.py")
    shutil.copytree(release / "benchmarks", tmp_path / "benchmarks")
    program = f"""
import sys; sys.path.insert(0, {str(tmp_path)!r})
import old_analysis, old_policies
from benchmarks import simulated_fleet
from flows.settings import Settings
fleet = simulated_fleet.SimulatedFleet(60, 0, ["7"])
fleet.run_to(900)
for change in range(3):
    found = fleet.analyse(Settings(), "summarise")
    print(found["summary"]["yearly_saving"].item(), found["recommendations"]["replace_at"].item())
    simulated_fleet.Analysis = old_analysis.Analysis
    old_analysis.decide = old_policies.decide if change else old_analysis.decide
"""
    today, *as_released = run_with(ROOT, program).splitlines()
    assert "None" not in today
    assert as_released == [today, today]


def sentences_of(release):
    (catalogue,) = release.glob("reports/translations/tr.*")
    if catalogue.suffix == ".json":
        return list(json.loads(catalogue.read_text("utf-8")))
    with catalogue.open("rb") as file:
        messages = [one for one in read_po(file) if one.id]
    return [text for one in messages for text in (one.id if one.pluralizable else [one.id])]


def test_every_sentence_of_a_release_still_reads_in_turkish(release):
    """Its runs have stored them, and its templates may say them."""
    turkish = Language("tr")
    for template in sentences_of(release):
        details = dict.fromkeys(re.findall(r"\{(\w+)", template), 7)
        row = {"message": "not translated", "template": template, "details": json.dumps(details)}
        assert turkish.stored(row) != "not translated", template
