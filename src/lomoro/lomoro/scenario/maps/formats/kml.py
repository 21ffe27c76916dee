"""Making a KML file plain for GDAL: its placemarks, with no folders, styles or links."""

import re
from xml.etree.ElementTree import Element, SubElement, tostring

from lomoro.refusal import quoted
from lomoro.scenario.maps.drawing import MapError, Request

_NAMESPACES = {
    "xmlns": "http://www.opengis.net/kml/2.2",
    "xmlns:gx": "http://www.google.com/kml/ext/2.2",
}
_SHAPES = (
    "Point",
    "LineString",
    "LinearRing",
    "Polygon",
    "MultiGeometry",
    "gx:Track",
    "gx:MultiTrack",
)
_FIRST_CORNER = re.compile(r"\s*([^\s,]+(?:\s*,\s*[^\s,]+){1,2})")
_KEPT = ("name", "ExtendedData", *_SHAPES)


def placemarks(root: Element, request: Request) -> tuple[bytes, list[str]]:
    """Return one document of them all, or of those in the folder `layer`, and remarks.

    GDAL would make a layer of each folder, and parse the whole file again for each.
    """
    prefix = root.tag.removesuffix("kml") if root.tag.endswith(":kml") else "kml:"
    for element in root.iter():
        element.tag = element.tag.removeprefix(prefix)
        element.attrib = {key: value for key, value in element.items() if ":" not in key}
    folders = [root]
    if request.layer is not None:
        named = [
            (name.strip(), each)
            for each in root.iter()
            if each.tag in ("Folder", "Document") and (name := each.findtext("name"))
        ]
        chosen = request.named_layer(list(dict(named)))
        folders = [each for name, each in named if name == chosen]
    marks = dict.fromkeys(
        mark
        for folder in folders
        for mark in folder.iter("Placemark")
        if request.of_zones or any(each.tag in _SHAPES for each in mark)
    )
    links = [link for folder in folders for link in folder.iter("NetworkLink")]
    if links and request.of_zones:
        name = quoted(links[0].findtext("name") or "NetworkLink")
        raise MapError(f"{name} links to zones in another file, which is not read; save them here")
    if not marks:
        advice = "it only links to other files; save what they show" if links else "draw some"
        raise MapError(f"has no placemarks with a shape; {advice}")

    plain = Element("kml", _NAMESPACES)
    document = SubElement(plain, "Document")
    document.extend(list(root.iter("Schema")))
    for mark in marks:
        SubElement(document, "Placemark").extend(each for each in mark if each.tag in _KEPT)
    for ring in document.iterfind(".//LinearRing/coordinates"):  # Google Earth closes them itself
        first = _FIRST_CORNER.match(text := (ring.text or "").rstrip())
        if first and not text.endswith(first[1]):
            ring.text = f"{text} {first[1]}"
    remarks = [f"Links to other files, not followed: {len(links):,}"] if links else []
    return tostring(plain, encoding="utf-8"), remarks
