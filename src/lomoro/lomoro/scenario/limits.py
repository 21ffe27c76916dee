"""How much input is read. Each limit is far above real use; `docs/scenario.md` lists them."""

from lomoro.model import limits
from lomoro.model.limits import Limit as Limit

SCENARIO_SIZE = Limit(32_000_000, "bytes in a scenario file")
NESTING = Limit(32, "levels of nesting in a scenario file")
VALUES = Limit(3_000_000, "values in a scenario file")
ALIASED_VALUES = Limit(100_000, "values repeated by YAML aliases")
NAME_LENGTH = limits.NAME_LENGTH
MAGNITUDE = limits.MAGNITUDE
COORDINATE = Limit(20_000_000, "metres for a coordinate")
UAVS = Limit(2_000, "UAVs")
TARGETS = limits.TARGETS
BYSTANDERS = Limit(100_000, "bystanders")
STATIONS = Limit(1_000, "stations")
EVENTS = Limit(10_000, "events")
ZONE_CORNERS = limits.ZONE_CORNERS
MAP_SIZE = Limit(256_000_000, "bytes in a map file, unpacked")
MAP_STREAMED_SIZE = Limit(4_000_000_000, "bytes in a Shapefile, GeoPackage or GeoParquet file")
MAP_READER_MEMORY = Limit(3_000_000_000, "bytes of memory for GDAL or Arrow to read a file in")
MAP_POINTS = Limit(3_000_000, "points read from a map or zone file")
OSM_OBJECTS = Limit(30_000_000, "nodes, or ways, in an OpenStreetMap file")
OSM_POINTS = Limit(10_000_000, "points in the roads of an OpenStreetMap file, before its `bbox`")
MAP_JSON_VALUES = Limit(20_000_000, "values in a JSON map or zone file")
MAP_XML_ELEMENTS = Limit(5_000_000, "elements in an XML map or zone file")
ARCHIVE_MEMBERS = Limit(1_000, "files in a zip archive")
MAP_PIECES = Limit(300_000, "straight pieces of road")
MAP_CROSSINGS = Limit(100_000, "crossings without a shared point")
MAP_OVERLAPS = Limit(10_000_000, "pairs of pieces whose bounding boxes overlap")
TERRAIN_CELLS = Limit(9_000_000, "cells of terrain on a site; more are merged into larger ones")
TRACKS_SIZE = Limit(128_000_000, "bytes in a track file, unpacked")
TRACK_LINES = Limit(2_000_000, "lines in a table of tracks")
TRACK_CELLS = Limit(30_000_000, "cells in a table of tracks")
TRACK_ELEMENTS = Limit(3_000_000, "elements in a GPX or FCD file")
TRACKS = Limit(100_000, "tracks in a file")
SITE_RADIUS = Limit(100_000, "metres from the origin of a geographic map")

ALL = [limit for limit in list(globals().values()) if isinstance(limit, Limit)]
