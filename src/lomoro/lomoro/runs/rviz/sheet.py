"""Text and bars on a picture, from top to bottom. Sizes are in its pixels."""

from functools import cache, lru_cache
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from lomoro.runs.rviz import palette
from lomoro.runs.rviz.palette import Colour

BODY = 12
_LONGEST = 400  # letters of one text; more than any line holds


@cache
def _font(size: int, bold: bool) -> ImageFont.FreeTypeFont:
    import matplotlib  # slow to import, and wanted only for the font that it brings

    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    path = Path(matplotlib.get_data_path(), "fonts", "ttf", name)
    return ImageFont.truetype(path, size, layout_engine=ImageFont.Layout.BASIC)


@lru_cache(maxsize=4096)
def width_of(text: str, size: int = BODY, bold: bool = False) -> float:
    return _font(size, bold).getlength(text)


@lru_cache(maxsize=2048)
def _lettering(text: str, size: int, bold: bool) -> Image.Image:
    mask = Image.new("L", (int(width_of(text, size, bold)) + 2, 2 * size))
    ImageDraw.Draw(mask).text((0, size), text, 255, _font(size, bold), anchor="lm")
    return mask


def shortened(name: str, room: float, size: int = BODY, bold: bool = False) -> str:
    """Return a name on one line. A long one loses its middle, as ends tell names apart."""
    text = " ".join(name.split())
    keep = min(len(text), _LONGEST)
    short = text[:keep]
    while keep > 2 and width_of(short, size, bold) > room:
        keep -= 1
        short = f"{text[: keep - keep // 2]}…{text[-(keep // 2) :]}"
    return short


def wrapped(text: str, room: float, most: int) -> list[str]:
    """Return at most `most` lines, broken between words."""
    lines: list[str] = []
    for word in text.split():
        if lines and width_of(f"{lines[-1]} {word}") <= room - width_of(" …"):
            lines[-1] += f" {word}"
        elif len(lines) == most:
            lines[-1] += " …"
            break
        else:
            lines.append(shortened(word, room - width_of(" …")))
    return lines


def _ink(colour: Colour) -> tuple[int, ...]:
    return tuple(round(255 * part) for part in colour)


class Sheet:
    """`y` is the top of the next row."""

    def __init__(self, width: int, height: int) -> None:
        self.image = Image.new("RGB", (width, height), _ink(palette.PANEL))
        self._pen = ImageDraw.Draw(self.image)
        self.y = 0

    def text(
        self,
        x: float,
        middle: float,
        words: str,
        colour: Colour,
        size: int = BODY,
        bold: bool = False,
        right: bool = False,
    ) -> float:
        """Write from `x`, or up to it, and return the width."""
        mask = _lettering(words, size, bold)
        left = x - mask.width + 2 if right else x
        self.image.paste(_ink(colour), (round(left), round(middle) - size), mask)
        return mask.width - 2

    def box(self, x: float, top: float, width: float, height: float, colour: Colour) -> None:
        if width >= 0.5:
            left, top = round(x), round(top)
            corners = left, top, left + max(round(width), 1) - 1, top + round(height) - 1
            self._pen.rectangle(corners, _ink(colour))

    def bar(self, x: float, top: float, width: float, share: float, colour: Colour) -> None:
        self.box(x, top, width, 2, palette.RULE)
        self.box(x, top, width * min(max(share, 0.0), 1.0), 2, colour)
