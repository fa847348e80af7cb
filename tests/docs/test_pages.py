import re
import runpy
from pathlib import Path

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"


def test_every_link_leads_to_a_file_and_a_heading():
    dead = []
    for page in (*ROOT.glob("*.md"), *DOCS.rglob("*.md")):
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            text = target.read_text("utf-8") if anchor and target.is_file() else ""
            headings = (re.sub(r"[^\w -]", "", one) for one in re.findall(r"(?m)^#+ (.*)", text))
            anchors = ["", *(heading.lower().replace(" ", "-") for heading in headings)]
            if not target.exists() or anchor not in anchors:
                dead.append((page.name, file, anchor))
    assert dead == []


def test_the_reference_is_that_of_the_docstrings():
    written = runpy.run_path(str(DOCS / "write_reference.py"))["page"]()
    assert (DOCS / "python-reference.md").read_text("utf-8") == written + "\n"
