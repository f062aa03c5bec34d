"""The manual's Python runs, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

from sdrradar import waveforms

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "recordings/README.md", *sorted(ROOT.glob("docs/*.md"))]
EXAMPLES = [
    example
    for name in ("micro-doppler.md", "python.md", "waveforms.md")
    for example in re.findall(
        r"```python\n(.*?)```", (ROOT / "docs" / name).read_text("utf-8"), re.S
    )
]


@pytest.mark.parametrize("example", EXAMPLES, ids=range(len(EXAMPLES)))
def test_an_example_runs_and_its_assertion_holds(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(waveforms, "_registered", {})
    assert "assert " in example
    exec(example, {})


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), anchor
