"""A MkDocs hook that lets a page link to any file of the repository, as it can in a clone.

The site has only docs/, so each such file gets a page that lists it, and the link goes there.
"""

import os
import re
from pathlib import Path

from mkdocs.structure.files import File, InclusionLevel

DOCS = Path(__file__).resolve().parents[1]
LINK = re.compile(r"(?<=\]\()\.\./[^)#]+")


def listed_file(page: Path, link: str) -> Path | None:
    """Return the file outside docs/ that `link` leads to, from the top of the repository."""
    target = Path(os.path.normpath(page.parent / link))
    is_listed = target.is_file() and not target.is_relative_to(DOCS)
    return target.relative_to(DOCS.parent) if is_listed else None


def listing_of(file: Path) -> str:
    return f"files/{str(file).lstrip('.')}.md"  # MkDocs leaves out what begins with a dot


def on_files(files, config):
    pages = [DOCS / page.src_path for page in files.documentation_pages()]
    links = [(page, link) for page in pages for link in LINK.findall(page.read_text("utf-8"))]
    for file in {listed_file(page, link) for page, link in links} - {None}:
        text = (DOCS.parent / file).read_text("utf-8")
        content = f"# {file}\n\n````{file.suffix.lstrip('.') or 'text'}\n{text}````\n"
        hidden = InclusionLevel.NOT_IN_NAV
        files.append(File.generated(config, listing_of(file), content=content, inclusion=hidden))
    return files


def on_page_markdown(markdown, page, **_):
    source = DOCS / page.file.src_path

    def moved(link: re.Match) -> str:
        file = listed_file(source, link[0])
        return os.path.relpath(DOCS / listing_of(file), source.parent) if file else link[0]

    return LINK.sub(moved, markdown)
