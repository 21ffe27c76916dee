"""The page's scripts and styles with their libraries, each joined into one text.

The scripts are ES modules, which a file that opens offline cannot import. So each becomes a
function, and `load` runs it once. They import and export by name only, and without cycles.
"""

import posixpath
import re
from collections.abc import Callable
from importlib.metadata import distribution
from importlib.resources import files
from pathlib import Path

_LEAFLET, _UPLOT = (
    ("xstatic-leaflet", "xstatic/pkg/leaflet/data"),
    ("uplot-python", "uplot/static"),
)
_IMPORT = re.compile(r'^import (\{[^}]*\}) from "([^"]+)";', re.MULTILINE)
_LATE_IMPORT = re.compile(r'\bimport\("([^"]+)"\)')
_EXPORT = re.compile(r"^export ((?:async )?(?:const|function|class) (\w+))", re.MULTILINE)
_LOADER = """const load = ((sources, loaded) => (name) => (loaded[name] ??= sources[name]()))({
%s
}, {});"""


def asset(name: str) -> str:
    return files("lomoro.runs.page").joinpath(name).read_text(encoding="utf-8")


def style(*names: str) -> str:
    libraries = _library(_LEAFLET, "leaflet.css"), _library(_UPLOT, "uPlot.min.css")
    return "\n".join([*libraries, *(asset(f"styles/{name}.css") for name in names)])


def script(entry: str) -> str:
    """Return the libraries, and the module `entry` with all that it imports."""
    modules: dict[str, str] = {}

    def include(name: str) -> None:
        if name not in modules:
            modules[name] = ""
            modules[name] = _as_function(name, include)

    include(entry)
    return "\n".join(
        [
            f"/*\n{asset('licences.txt')}*/",
            _library(_LEAFLET, "leaflet.js").partition("//# sourceMappingURL")[0],
            _library(_UPLOT, "uPlot.iife.js"),
            _LOADER % ",\n".join(f'"{name}": {source}' for name, source in modules.items()),
            f'load("{entry}");',
        ]
    )


def _as_function(name: str, include: Callable[[str], None]) -> str:
    def loading(relative: str) -> str:
        other = posixpath.normpath(posixpath.join(posixpath.dirname(name), relative))
        include(other)
        return f'load("{other}")'

    source = asset(f"scripts/{name}")
    exported = ", ".join(found[2] for found in _EXPORT.finditer(source))
    source = _IMPORT.sub(lambda found: f"const {found[1]} = {loading(found[2])};", source)
    source = _LATE_IMPORT.sub(lambda found: loading(found[1]), source)
    source = _EXPORT.sub(r"\1", source)
    return f'() => {{\n"use strict";\n{source}\nreturn {{ {exported} }};\n}}'


def _library(place: tuple[str, str], name: str) -> str:
    """The packages only carry the files: their Python is never imported."""
    package, folder = place
    path = distribution(package).locate_file(f"{folder}/{name}")
    return Path(str(path)).read_text(encoding="utf-8")
