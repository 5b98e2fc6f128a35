import json
import re

import pytest

from fuzzylot.models import MODELS
from fuzzylot_jobs.settings import Settings
from tests.support.cases import EXAMPLES, ROOT
from tests.support.documents import run_page

PAGES = [*ROOT.glob("*.md"), *sorted((ROOT / "docs").rglob("*.md"))]
# The page on clients needs the generators, so `make clients` runs it.
WITH_COMMANDS = [
    page for page in PAGES if re.search("```(sh|python)", page.read_text("utf-8")) and page.stem != "clients"
]


@pytest.mark.parametrize("page", WITH_COMMANDS, ids=lambda page: page.name)
def test_the_commands_work(page, server, tmp_path):
    run_page(page, server, tmp_path)


def test_links_lead_somewhere():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), (page, path)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_every_parameter_and_setting_is_documented():
    for model in MODELS.values():
        text = (ROOT / f"docs/models/{model.name}.md").read_text("utf-8")
        assert all(f"`{each.name}` | {each.symbol} | {each.unit} |" in text for each in model.parameters)
    text = (ROOT / "docs/deployment.md").read_text("utf-8")
    assert [name for name in Settings.model_fields if f"`{name.upper()}`" not in text] == []


def test_the_example_files_are_those_of_the_catalogue():
    assert {name: json.loads((ROOT / f"examples/{name}.json").read_text()) for name in EXAMPLES} == EXAMPLES
