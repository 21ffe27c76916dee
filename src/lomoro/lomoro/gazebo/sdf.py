"""The few pieces of SDF, Gazebo's XML, from which our models are built."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element, indent, tostring

Value = str | float | Iterable[float]
Colour = tuple[float, float, float]


def tag(kind: str, /, *children: Element, **attributes: str) -> Element:
    element = Element(kind, attributes)
    element.extend(children)
    return element


def fields(**values: Value) -> list[Element]:
    """Return one element of text for each keyword."""
    elements = [Element(name) for name in values]
    for element, value in zip(elements, values.values(), strict=True):
        element.text = _text(value)
    return elements


def group(kind: str, /, **values: Value) -> Element:
    return tag(kind, *fields(**values))


def system(name: str, /, **settings: Value) -> Element:
    """Return the plug-in of one of Gazebo's own systems, such as `SceneBroadcaster`."""
    words = "".join(f"-{letter.lower()}" if letter.isupper() else letter for letter in name)
    filename = f"gz-sim{words.replace('nav-sat', 'navsat')}-system"
    return tag("plugin", *fields(**settings), filename=filename, name=f"gz::sim::systems::{name}")


def visual(name: str, shape: Element, colour: Colour) -> Element:
    material = group("material", ambient=(*colour, 1), diffuse=(*colour, 1))
    return tag("visual", tag("geometry", shape), material, name=name)


def collision(name: str, shape: Element) -> Element:
    return tag("collision", tag("geometry", shape), name=name)


def document(root: Element) -> str:
    whole = tag("sdf", root, version="1.9")
    indent(whole)
    return tostring(whole, encoding="unicode")


def _text(value: Value) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return value
    return " ".join(map(_text, value)) if isinstance(value, Iterable) else f"{value:.12g}"
