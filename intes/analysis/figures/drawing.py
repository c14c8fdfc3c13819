"""A figure as a list of lines, shapes and texts, placed in inches from its top left corner.

matplotlib's axes, its text layout and the fonts that it embeds in a PDF take seconds for dozens
of panels. A drawing goes straight to its renderers instead, with letters as outlines.
"""

import functools
import math
import re
import textwrap
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike

from intes.analysis.figures.line_styles import LineStyle

COLUMN, PAGE = 3.4, 9.0  # the width of a journal's column and the height of its page
NORMAL, SMALL, LINE_WIDTH = 8, 7, 1.1  # in points
LINE = 0.13  # the height of a line of text
GRID = "#e6e6e6"
_POINT = 1 / 72
_LEADING, _MIDDLE = 1.25, 0.36  # in font sizes; the middle is that of a digit


class _Shape(NamedTuple):
    path: Path
    fill: tuple[float, float, float, float] | None
    stroke: str = "#000"
    width: float = 0.0  # in points
    dashes: tuple[float, ...] = ()
    is_text: bool = False


@dataclass
class Drawing:
    width: float
    height: float
    shapes: list[_Shape] = field(default_factory=list)

    @classmethod
    def titled(cls, title: str) -> Self:
        drawing = cls(COLUMN, 0.04)
        drawing.paragraph(title, bold=True)
        return drawing

    def paragraph(self, text: str, size: float = NORMAL, bold: bool = False) -> None:
        """Adds centred lines at the foot of the drawing."""
        lines = fitted(text, self.width - 0.1, size, bold)
        height = 0.03 + (1 + lines.count("\n")) * size * _LEADING * _POINT
        self.text(self.width / 2, self.height + height / 2, lines, size=size, bold=bold)
        self.height += height

    def line(
        self, x: ArrayLike, y: ArrayLike, colour: str, width: float, dashes: tuple[float, ...] = ()
    ) -> None:
        """Add a line through the points. NaN leaves a gap."""
        self.shapes.append(_Shape(Path(np.column_stack([x, y])), None, colour, width, dashes))

    def fill(self, x: ArrayLike, y: ArrayLike, colour: Any, opacity: float = 1.0) -> None:
        self.shapes.append(_Shape(Path(np.column_stack([x, y])), to_rgba(colour, opacity)))

    def box(self, left: float, top: float, right: float, bottom: float, colour: Any) -> None:
        self.fill([left, right, right, left], [top, top, bottom, bottom], colour)

    def marker(self, x: float, y: float, style: LineStyle, hollow: bool = False) -> None:
        outline = _marker(style.marker)
        path = Path(outline.vertices + np.array([x, y]), outline.codes)
        self.shapes.append(
            _Shape(path, None if hollow else to_rgba(style.colour), style.colour, 0.6)
        )

    def text(
        self,
        x: float,
        y: float,
        text: str,
        anchor: float = 0.5,
        *,
        size: float = NORMAL,
        bold: bool = False,
        colour: str = "#000",
        angle: float = 0,
    ) -> None:
        """Add text, centred on y. `anchor` is the share of each line that lies left of x."""
        lines, (cos, sin) = text.split("\n"), (f(math.radians(angle)) for f in (math.cos, math.sin))
        rotation = size * _POINT * np.array([[cos, -sin], [-sin, -cos]])
        for place, line in enumerate(lines):
            outline, width = _outline(line, bold)
            start = np.array([anchor * width, (place - (len(lines) - 1) / 2) * _LEADING + _MIDDLE])
            path = Path((outline.vertices - start) @ rotation + np.array([x, y]), outline.codes)
            self.shapes.append(_Shape(path, to_rgba(colour), is_text=True))

    def figure(self) -> Figure:
        figure = Figure(figsize=(self.width, self.height))
        figure.add_artist(_Painter(self))
        return figure


def text_width(text: str, size: float = NORMAL, bold: bool = False) -> float:
    return max(_outline(line, bold)[1] for line in text.split("\n")) * size * _POINT


def fitted(text: str, width: float, size: float = NORMAL, bold: bool = False) -> str:
    """The text broken into lines no wider than `width`, at spaces and commas if it has them."""
    lines, letters, wrapper = text, len(text), textwrap.TextWrapper(break_on_hyphens=False)
    wrapper.wordsep_simple_re = re.compile(r"( +|(?<=,))")
    while letters > 1 and (wide := text_width(lines, size, bold)) > width:
        wrapper.width = letters = max(1, min(letters - 1, math.ceil(letters * width / wide)))
        lines = wrapper.fill(text)
    return lines


class _Painter(Artist):
    def __init__(self, drawing: Drawing) -> None:
        super().__init__()
        self._drawing = drawing
        # Each shape costs a renderer time, so all text of one colour is one shape, drawn last.
        texts = defaultdict(list)
        for shape in drawing.shapes:
            if shape.is_text:
                texts[shape.fill].append(shape.path)
        self._shapes = [shape for shape in drawing.shapes if not shape.is_text]
        self._shapes += [_Shape(Path.make_compound_path(*own), ink) for ink, own in texts.items()]

    def draw(self, renderer: RendererBase) -> None:
        dpi = float(np.asarray(renderer.points_to_pixels(72)))
        place = Affine2D().scale(dpi, -dpi).translate(0, dpi * self._drawing.height)
        context = renderer.new_gc()
        context.set_joinstyle("round")
        for shape in self._shapes:
            context.set_linewidth(shape.width)
            if shape.width:
                context.set_foreground(shape.stroke)
                context.set_dashes(0, [length * shape.width for length in shape.dashes] or None)
            renderer.draw_path(context, shape.path, place, shape.fill)
        context.restore()


@functools.cache
def _marker(name: str) -> Path:
    marker = MarkerStyle(name)
    return marker.get_path().transformed(
        marker.get_transform() + Affine2D().scale(3.4 * _POINT, -3.4 * _POINT)
    )


@functools.lru_cache(maxsize=4096)
def _outline(text: str, bold: bool) -> tuple[Path, float]:
    """The letters' shapes and their width, at a font size of 1."""
    if len(text) > 1 and text.isascii():  # other scripts may join their letters
        letters = [_outline(letter, bold) for letter in text]
        ends = np.cumsum([width for _, width in letters])
        moved = (
            path.vertices + np.array([end - w, 0])
            for (path, w), end in zip(letters, ends, strict=True)
        )
        codes = np.concatenate([np.asarray(path.codes) for path, _ in letters])
        return Path(np.concatenate(list(moved)), codes), float(ends[-1])
    size = text_to_path.FONT_SCALE
    font = FontProperties(family="DejaVu Sans", weight="bold" if bold else "normal", size=size)
    vertices, codes = text_to_path.get_text_path(font, text)
    # Between two bars, so that the width includes spaces and the letters' margins.
    widths = [
        text_to_path.get_text_width_height_descent(f"|{t}|", font, False)[0] for t in (text, "")
    ]
    path = Path(np.reshape(vertices, (-1, 2)) / size, np.array(codes, Path.code_type))
    return path, (widths[0] - widths[1]) / size
