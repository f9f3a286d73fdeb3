"""Figures as inline SVG. Matplotlib draws the data; the text is added here, so that it never interprets any."""

from __future__ import annotations

import io
import math
import re
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from html import escape
from itertools import cycle

import matplotlib
import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import MaxNLocator

from budget_engine.language import Language
from budget_engine.model.ranges import written
from budget_exporters.document import Bars, Chart, Curve, Figure, Form, Plot, Series
from budget_exporters.notation import plain, runs

# Told apart by colour-blind readers, and by their dashes in black and white.
_COLOURS = ("#1f3864", "#d55e00", "#009e73", "#0091d5", "#b05a92", "#a67c00")
_DASHES = ((), (6, 1.5), (1.5, 1.2), (6, 1.2, 1.5, 1.2), (3, 1.5), (9, 1.5))
_LIMIT = ("#c00000", (3, 3))
_WIDTH, _HEIGHT, _BAR = 250.0, 160.0, 12.0  # points
_LABEL = 18  # characters beside a bar
_SETTINGS = threading.Lock()  # Matplotlib's settings are global


@dataclass(frozen=True)
class Drawing:
    """`legend` holds each label with its colour and dashes. It is set as HTML, where it wraps."""

    svg: Markup
    caption: str
    legend: list[tuple[str, str, str]]


def drawn(block: Chart | Figure, say: Language, number: int) -> Drawing:
    """`number` keeps the ids of this figure apart from all others of the page."""
    figure = _plot_of(block) if isinstance(block, Chart) else block
    body = _body(_Key(repr((figure, say)), figure, say))
    body = re.sub(r"<[^>]*>", lambda tag: re.sub(r'(id="|url\(#|href="#)', rf"\g<1>figure-{number}-", tag[0]), body)
    title = figure.caption or (figure.y_label if isinstance(figure, Plot) else "")
    svg = Markup(f'<svg role="img" aria-label="{escape(plain(title))}" {body}')
    pens = zip(figure.series, _pens(figure), strict=True) if isinstance(figure, Plot) else ()
    legend = [(s.label, colour, " ".join(map(str, dashes)) or "none") for s, (colour, dashes) in pens if s.label]
    return Drawing(svg, figure.caption, list(dict.fromkeys(legend)))


@dataclass(frozen=True)
class _Key:
    """A figure, compared by its text: NaN, which marks a gap, equals nothing."""

    text: str
    figure: Figure = field(compare=False)
    say: Language = field(compare=False)


def _plot_of(chart: Chart) -> Plot:
    def numbers(positions: Sequence[tuple[int, int]]) -> tuple[float, ...]:
        cells = (chart.table.rows[row].cells[column] for row, column in positions)
        return tuple(math.nan if cell.number is None else cell.number for cell in cells)

    def series(curve: Curve) -> Series:
        line = Series(curve.label, numbers(curve.x), numbers(curve.y), numbers(curve.errors))
        if curve.limit or curve.band:
            return replace(line, style="limit" if curve.limit else "band")
        return replace(line, style="points") if curve.errors else line

    return Plot("", tuple(map(series, chart.curves)), chart.x_label, chart.y_label, chart.logarithmic)


def _pens(plot: Plot) -> Iterator[tuple[str, tuple[float, ...]]]:
    pens = cycle(zip(_COLOURS, _DASHES, strict=True))
    for series in plot.series:
        colour, dashes = _LIMIT if series.style == "limit" else next(pens)
        yield colour, () if series.style == "points" else dashes


class _Sketch:
    """Matplotlib's own ticks and layout take most of its time, so the frame is fixed and the ticks are plain text."""

    def __init__(self, height: float, left: float, bottom: float, right: float, top: float) -> None:
        self.canvas, self.height = Canvas((_WIDTH / 72, height / 72), dpi=72, frameon=False), height
        frame = (left / _WIDTH, bottom / height, 1 - (left + right) / _WIDTH, 1 - (bottom + top) / height)
        self.axes: Axes = self.canvas.add_axes(frame)
        self.axes.set_axis_off()
        self.texts: list[str] = []

    def write(self, text: str, x: float, y: float, anchor: str, right: float = 0, down: float = 0) -> None:
        """At a point of the data, moved by so many points."""
        across, up = self.axes.transData.transform((x, y))
        spans = "".join(
            f'<tspan baseline-shift="-2" font-size="6">{escape(piece)}</tspan>' if low else escape(piece)
            for piece, low in runs(text)
        )
        place = f'x="{across + right:.1f}" y="{self.height - up + down:.1f}"'
        self.texts.append(f'<text {place} text-anchor="{anchor}">{spans}</text>')

    def rule(self, lines: Sequence[Sequence[tuple[float, float]]], colour: str) -> None:
        rules = LineCollection(lines, colors=colour, linewidths=0.5, zorder=0, clip_on=False)
        self.axes.add_collection(rules, autolim=False)

    def svg(self) -> str:
        """All that follows `<svg`, without the style sheet, which would reach the whole page, and unused ids."""
        file = io.StringIO()
        metadata = dict.fromkeys(("Date", "Creator", "Format", "Type"))
        FigureCanvasSVG(self.canvas).print_svg(file, metadata=metadata)  # type: ignore[no-untyped-call]
        body = file.getvalue().split("<svg", 1)[1].split(">", 1)[1].removesuffix("</svg>\n")
        body = re.sub(r'<style.*?</style>|(?<=<g) id="[^"]*"', "", body, flags=re.DOTALL)
        body = " ".join(re.sub(r"(?<=\.\d\d)\d+", "", body).split())
        texts = f'<g font-size="7.5" fill="#1a1a1a">{"".join(self.texts)}</g>'
        return f'viewBox="0 0 {_WIDTH:g} {self.height:g}">{body}{texts}</svg>'


@lru_cache(maxsize=256)
def _body(key: _Key) -> str:
    with _SETTINGS, matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams["svg.hashsalt"] = "budget-engine"
        return (_plot(key.figure, key.say) if isinstance(key.figure, Plot) else _bars(key.figure, key.say)).svg()


def _bars(bars: Bars, say: Language) -> _Sketch:
    shares, form = [share for _, share in bars.shares], Form(1, percent=True)
    sketch = _Sketch(_BAR * len(shares) + 8, 68, 4, 40, 4)
    low = min(0, *shares)
    sketch.axes.set(xlim=(low, max(*shares, 1e-9)), ylim=(len(shares) - 0.5, -0.5))
    boxes = [[(0, at - 0.35), (x, at - 0.35), (x, at + 0.35), (0, at + 0.35)] for at, x in enumerate(shares)]
    sketch.axes.add_collection(PolyCollection(boxes, facecolors=_COLOURS[0], linewidths=0), autolim=False)
    sketch.rule([[(0, -0.5), (0, len(shares) - 0.5)]], "#555555")
    for at, (label, share) in enumerate(bars.shares):
        sketch.write(label if len(label) <= _LABEL else f"{label[: _LABEL - 1]}…", low, at, "end", -4, 2.5)
        sketch.write(say.number(form.digits_of(share)) + form.suffix, max(share, 0), at, "start", 3, 2.5)
    return sketch


def _plot(plot: Plot, say: Language) -> _Sketch:
    xs = np.array([x for s in plot.series for x in s.x if math.isfinite(x)] or [1.0])
    ends = [np.add(s.y, side * np.nan_to_num(s.errors or 0.0)) for s in plot.series for side in (-1, 1)]
    ys = np.concatenate([np.zeros(0), *ends])
    ys = ys[np.isfinite(ys)] if np.isfinite(ys).any() else np.zeros(1)
    log_x = plot.logarithmic and xs.min() > 0 and xs.max() > 10 * xs.min()
    log_y = plot.from_zero and ys.min() > 0 and ys.max() > 100 * ys.min()
    margin = 0.5 if plot.counted else 0.03 * np.ptp(xs) * any(s.style == "points" for s in plot.series)
    x_ticks, left, right = _ticks(xs.min() - margin * (not log_x), xs.max() + margin, log_x, whole=plot.counted)
    lowest = min(0, ys.min()) if plot.from_zero and not log_y else ys.min()
    y_ticks, bottom, top = _ticks(lowest, ys.max() + 0.03 * (ys.max() - lowest), log_y, widen=True)
    y_labels = _labels(y_ticks, log_y, say)
    indent = 8 + 4.4 * max(map(len, y_labels), default=0)
    sketch = _Sketch(_HEIGHT, indent, 26, 16, 16)
    axes = sketch.axes
    axes.set(xscale="log" if log_x else "linear", yscale="log" if log_y else "linear")
    axes.set(xlim=(left, right), ylim=(bottom, top))
    for series, pen in zip(plot.series, _pens(plot), strict=True):
        _curve(axes, series, *pen)
    sketch.rule([*([(x, bottom), (x, top)] for x in x_ticks), *([(left, y), (right, y)] for y in y_ticks)], "#dcdfe5")
    sketch.rule([[(left, top), (left, bottom), (right, bottom)]], "#555555")
    unit = plot.x_unit
    x_labels = [say.number(written(x, unit)) for x in x_ticks] if unit and plot.logarithmic else None
    for x, label in zip(x_ticks, x_labels or _labels(x_ticks, log_x, say), strict=True):
        sketch.write(label, x, bottom, "middle", down=11)
    for y, label in zip(y_ticks, y_labels, strict=True):
        sketch.write(label, left, y, "end", -4, 2.5)
    sketch.write(plot.x_label, math.sqrt(left * right) if log_x else (left + right) / 2, bottom, "middle", down=22)
    sketch.write(plot.y_label, left, top, "start", 2 - indent, -8)
    return sketch


def _curve(axes: Axes, series: Series, colour: str, dashes: tuple[float, ...]) -> None:
    x, y, errors = np.array(series.x), np.array(series.y), np.array(series.errors)
    if errors.size and series.style == "band":
        axes.fill_between(x, y - errors, y + errors, color=colour, alpha=0.2, linewidth=0)
    elif errors.size:
        axes.vlines(x, y - errors, y + errors, colors=colour, linewidth=1.1)
    if series.style == "points":
        axes.plot(x, y, "o", color=colour, markersize=1.8)
        return
    axes.plot(x, y, color=colour, linewidth=1.1, linestyle=(0, dashes) if dashes else "-", clip_on=False)
    known = np.pad(np.isfinite(y), 1)
    if (alone := known[1:-1] & ~known[:-2] & ~known[2:]).any():
        axes.plot(x[alone], y[alone], "o", color=colour, markersize=2.5, clip_on=False)


def _ticks(
    low: float, high: float, logarithmic: bool, *, widen: bool = False, whole: bool = False
) -> tuple[list[float], float, float]:
    """The ticks, and the ends of the axis. With `widen`, it ends on ticks."""
    if logarithmic:
        first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
        ticks = [float(f"1e{power}") for power in range(first, last + 1, math.ceil((last - first) / 7))]
        low, high = (10.0**first, 10.0**last) if widen else (low, high)
    else:
        if high - low <= 1e-12 * abs(high):
            low, high = low - (abs(low) or 1) / 10, high + (abs(high) or 1) / 10
        locator = MaxNLocator(6, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1 if whole else 2)
        ticks = [float(tick) for tick in locator.tick_values(low, high)]
        low, high = (ticks[0], ticks[-1]) if widen else (low, high)
    return [tick for tick in ticks if low - 1e-6 * abs(low) <= tick <= high + 1e-6 * abs(high)], low, high


def _labels(ticks: list[float], logarithmic: bool, say: Language) -> list[str]:
    if logarithmic or len(ticks) < 2:
        texts = [Form.significant(tick, 6, trim=True).digits_of(tick) for tick in ticks]
    else:
        step = ticks[1] - ticks[0]
        decimals = max(0, -math.floor(math.log10(step * 1.001)))
        tiny = max(map(abs, ticks)) < 1e-5
        texts = [f"{round(t / step) * step:.6g}" if tiny else Form(decimals).digits_of(t) for t in ticks]
    return [say.number(text).replace("-", "−") for text in texts]
