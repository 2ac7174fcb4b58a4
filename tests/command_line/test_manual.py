"""Every link to a page of the manual, and every mention of one in the source, leads somewhere."""

import re
from collections.abc import Iterator
from pathlib import Path

from conftest import ROOT

SOURCE_FOLDERS = (".ci", "apps", "input", "jobs", "lib", "postprocess", "tests")
MANUAL = sorted((ROOT / "docs").rglob("*.md"))


def prose_of(page: Path) -> str:
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors_of(page: Path) -> set[str]:
    """As GitHub derives them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose_of(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links_of(page: Path) -> list[str]:
    return re.findall(r"\]\((?!\w+:)([^)]+)\)", prose_of(page))


def resolves(link: str, origin: Path) -> bool:
    path, _, anchor = link.partition("#")
    target = origin.parent / path if path else origin
    return target.exists() and (not anchor or anchor in anchors_of(target))


def source_files() -> Iterator[Path]:
    yield ROOT / "CMakeLists.txt"
    for folder in SOURCE_FOLDERS:
        for path in (ROOT / folder).rglob("*"):
            parts = path.relative_to(ROOT / folder).parts
            is_generated = any(part.startswith((".", "__pycache__", "build")) for part in parts)
            if path.is_file() and not is_generated:
                yield path


def test_links_resolve() -> None:
    links = [(link, page) for page in [*ROOT.glob("*.md"), *MANUAL] for link in links_of(page)]
    assert links
    assert [(link, page) for link, page in links if not resolves(link, page)] == []


def test_pages_named_in_the_source_exist() -> None:
    mentions = [
        (name, path)
        for path in source_files()
        for name in re.findall(r"\bdocs/[\w/-]+\.\w+(?:#[\w-]+)?", path.read_text("latin-1"))
    ]
    assert mentions
    assert [(name, path) for name, path in mentions if not resolves(name, ROOT / "README.md")] == []


def test_the_index_lists_every_page() -> None:
    index = ROOT / "docs/README.md"
    listed = {index.parent / link.partition("#")[0] for link in links_of(index)}
    assert set(MANUAL) - listed == {index}
