"""However a user's picture is stored, its red square lies where it should on the map."""

import io
import math
import threading
from contextlib import closing
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from itertools import repeat

import numpy as np
import pytest
import rasterio
from PIL import Image
from pyproj import Transformer
from rasterio.enums import ColorInterp
from rasterio.shutil import copy
from tests.scenario.samples import refusal
from tests.sites import scenario
from tests.web.client import Client

from lomoro.runs.plots.framing import Bounds
from lomoro.runs.recording import Recording
from lomoro.runs.underlay import Underlay
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.files import vary
from lomoro.web.server import LiveServer
from lomoro.web.settings import WebSettings

pytestmark = pytest.mark.filterwarnings("ignore:Use `@`")  # which older releases of affine lack

PLAIN = scenario()
SITE = vary(PLAIN, {"map.origin": {"lat": 47.75, "lon": -3.37}})
MARK, VIEW = (30.0, 20.0), Bounds(-128, -128, 128, 128)
LON, LAT = MapFrame(SITE.map.origin).to_degrees(MARK)[0]
EDGE = 20037508.342789244


def mark_in(crs):
    return (
        Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform(LON, LAT) if crs else MARK
    )


def write(path, crs="EPSG:32630", cell=0.5, kind="uint8", turn=0, driver="GTiff"):
    """It is 200 pixels wide, and the mark is 50 pixels right of its middle."""
    values = np.full((3, 200, 200), 30, kind)
    values[1:, :, :40] = 200
    values[0, 90:110, 140:160] = 200
    place = rasterio.Affine.translation(*mark_in(crs)) * rasterio.Affine.rotation(turn)
    place *= rasterio.Affine.scale(cell, -cell) * rasterio.Affine.translation(-150, -100)
    with rasterio.open(path, "w", driver, 200, 200, 3, crs, place, kind) as file:
        file.write(values * (1 if kind == "uint8" else 99))
    return path


def with_a_palette(path):
    with rasterio.open(write(path)) as colours:
        codes, profile = (colours.read(1) > 100).astype("uint8"), colours.profile
    with rasterio.open(path, "w", **profile | {"count": 1}) as file:
        file.write(codes, 1)
        file.write_colormap(1, {0: (9, 9, 9, 255), 1: (250, 0, 0, 255)})
    return path


def as_mbtiles(path):
    copy(write(path.with_suffix(".tif")), path, driver="MBTiles")
    return path


def blue_first(path):
    with rasterio.open(write(path), "r+") as file:
        file.write(file.read()[::-1])
        file.colorinterp = ColorInterp.blue, ColorInterp.green, ColorInterp.red
    return path


def tiles(folder, from_the_south=False, zoom=18):
    east, north = mark_in("EPSG:3857")
    x, y = (2**zoom * (EDGE + metres) / (2 * EDGE) for metres in (east, -north))
    for column in range(int(x) - 1, int(x) + 2):
        (folder / f"{zoom}/{column}").mkdir(parents=True)
        for row in range(int(y) - 1, int(y) + 2):
            picture, left, top = Image.new("RGB", (256, 256), "grey"), x - column, y - row
            picture.paste("red", [round(256 * at + by) for by in (-12, 12) for at in (left, top)])
            picture.save(
                folder / f"{zoom}/{column}/{2**zoom - 1 - row if from_the_south else row}.png"
            )
    if from_the_south:
        (folder / "tilemapresource.xml").touch()
    return folder


def red_in(png, view):
    red, green, _, opacity = np.moveaxis(np.array(Image.open(io.BytesIO(png)), int), -1, 0)
    rows, columns = np.nonzero((red > green + 100) & (opacity > 200))
    metres = view.span / len(red)
    return view.west + (columns.mean() + 0.5) * metres, view.north - (rows.mean() + 0.5) * metres


@pytest.mark.parametrize(
    "make",
    [
        write,
        partial(write, crs="EPSG:4326", cell=5e-6),
        partial(write, crs="EPSG:2154", kind="uint16", turn=30),
        partial(write, crs=None),
        as_mbtiles,
        partial(write, driver="PNG"),
        with_a_palette,
        blue_first,
        tiles,
        partial(tiles, from_the_south=True),
    ],
)
def test_it_is_drawn_in_the_maps_metres(make, tmp_path):
    source = make(tmp_path / "Zoë's {site} & more.mbtiles")
    png = Underlay(str(source), SITE).picture(VIEW, 512, 512)
    assert math.dist(red_in(png, VIEW), MARK) < 0.7
    assert Image.open(io.BytesIO(png)).getpixel((0, 511))[3] == 0


def test_pixels_of_a_metre_from_the_origin_are_drawn_like_any_others(tmp_path):
    png = Underlay(str(write(tmp_path / "site.tif")), SITE).picture(Bounds(0, -9, 9, 0), 9, 9)
    assert Image.open(io.BytesIO(png)).getpixel((4, 4)) == (30, 30, 30, 255)


def test_tiles_are_fetched_from_an_address(tmp_path):
    files = partial(SimpleHTTPRequestHandler, directory=tiles(tmp_path, zoom=19))
    with HTTPServer(("127.0.0.1", 0), files) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}.png?key=a&b=c"
        view = Bounds(0, 0, 64, 64)
        assert math.dist(red_in(Underlay(address, SITE).picture(view, 256, 256), view), MARK) < 0.7
        server.shutdown()


def test_a_picture_that_cannot_be_placed_is_refused(tmp_path):
    Image.new("RGB", (9, 9)).save(tmp_path / "photo.png")
    (tmp_path / "notes.txt").write_text("no picture")
    elsewhere = vary(PLAIN, {"map.origin": {"lat": 48.75, "lon": -3.37}})
    for name, site, words in (
        ("none.tif", SITE, "is not there"),
        ("notes.txt", SITE, "is no raster"),
        ("photo.png", SITE, "does not say where it lies"),
        (write(tmp_path / "site.tif"), PLAIN, "give `map.origin`"),
        ("site.tif", elsewhere, "does not cover the site"),
    ):
        assert words in refusal(Underlay, str(tmp_path / name), site)


def test_the_console_serves_it_as_tiles_and_a_slow_one_holds_no_connection(tmp_path, monkeypatch):
    source_answers, draw = threading.Event(), Underlay.picture
    monkeypatch.setattr(Underlay, "picture", lambda *all: source_answers.wait(60) and draw(*all))
    settings = WebSettings("0", underlay=str(write(tmp_path / "site.tif")))
    with closing(LiveServer(settings, settings.underlay_for(SITE))) as server:
        server.show(Recording(SITE))
        page = Client(server.url)
        about = page.ask("/setup")[1]["underlay"]
        path = "/" + about["url"].format(z=2, x=0, y=-1)
        assert page.ask(path)[0] == 307
        source_answers.set()
        tile = next(body for status, body in map(page.ask, repeat(path)) if status != 307)
        assert page.ask("/" + about["url"].format(z=9999, x=0, y=0))[0] == 404
    assert math.dist(red_in(tile, Bounds(0, 0, 64, 64)), MARK) < 0.5
    assert about["bounds"] == pytest.approx([-45, -30, 55, 70], abs=1)
