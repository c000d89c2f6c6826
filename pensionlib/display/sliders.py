"""A figure with sliders that works in a static page: every position is computed beforehand.

Matplotlib draws the axes once. The curves lie over that picture as SVG, and a few lines of script swap them.
"""

import json
from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from html import escape
from itertools import product
from typing import Any

import numpy as np
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from pensionlib.display.figures import as_png

Controls = Mapping[str, Sequence[Any]]

_DASHES = {"--": "7 3", "-.": "12 3 2 3", ":": "2 3"}
_ON_INPUT = """
const frames = JSON.parse(this.dataset.frames), sliders = [...this.querySelectorAll('input')];
for (const s of sliders) {
  s.nextElementSibling.textContent = JSON.parse(s.dataset.labels)[s.value];
  s.setAttribute('aria-valuetext', s.nextElementSibling.textContent);
}
const frame = frames[sliders.map(s => s.value).join()];
this.querySelectorAll('polyline').forEach((line, i) => line.setAttribute('points', frame[i]));
"""


def positions(
    controls: Controls, heights: Callable[..., Sequence[ArrayLike]]
) -> dict[tuple[int, ...], Sequence[ArrayLike]]:
    """The curves at each position of the sliders."""
    return {
        places: heights(*(values[place] for values, place in zip(controls.values(), places, strict=True)))
        for places in product(*(range(len(values)) for values in controls.values()))
    }


def slider_html(
    figure: Figure,
    lines: Sequence[Line2D],
    controls: Controls,
    heights: Mapping[tuple[int, ...], Sequence[ArrayLike]],
    alt: str,
) -> str:
    """``heights`` gives the y values of each line at each position. Each slider starts at its middle setting."""
    for line in lines:
        line.set_visible(False)
    background = b64encode(as_png(figure)).decode()
    figure.set_dpi(96)  # so that Matplotlib's pixels are the page's
    width, height = figure.bbox.size
    frames = {
        ",".join(map(str, places)): [_points(line, y, height) for line, y in zip(lines, curves, strict=True)]
        for places, curves in heights.items()
    }
    first = frames[",".join(str(len(values) // 2) for values in controls.values())]
    drawn = "".join(_polyline(line, points, height) for line, points in zip(lines, first, strict=True))
    return (
        f'<div class="pl-slider" data-frames="{escape(json.dumps(frames))}" oninput="{escape(_ON_INPUT)}">'
        + "".join(_control(name, values) for name, values in controls.items())
        + f'<div class="pl-stack" style="max-width:{width:.0f}px">'
        + f'<img alt="{escape(alt)}" src="data:image/png;base64,{background}">'
        + f'<svg viewBox="0 0 {width:.1f} {height:.1f}" aria-hidden="true">{drawn}</svg></div></div>'
    )


def _points(line: Line2D, heights: ArrayLike, page_height: float) -> str:
    data = np.column_stack([line.get_xdata(), np.asarray(heights, dtype=float)])
    pixels = line.get_transform().transform(data[np.isfinite(data).all(axis=1)])
    return " ".join(f"{x:.1f},{np.clip(page_height - y, -1e4, 1e4):.1f}" for x, y in pixels)


def _polyline(line: Line2D, points: str, page_height: float) -> str:
    """An inner ``svg`` clips the curve to its axes."""
    assert line.axes
    left, bottom, width, height = line.axes.bbox.bounds
    top = page_height - bottom - height
    return (
        f'<svg x="{left:.1f}" y="{top:.1f}" width="{width:.1f}" height="{height:.1f}" '
        f'viewBox="{left:.1f} {top:.1f} {width:.1f} {height:.1f}">'
        f'<polyline points="{points}" fill="none" stroke="{to_hex(line.get_color())}" stroke-width="2.5" '
        f'stroke-dasharray="{_DASHES.get(str(line.get_linestyle()), "none")}"/></svg>'
    )


def _control(name: str, values: Sequence[Any]) -> str:
    labels, middle = [str(value) for value in values], len(values) // 2
    return (
        f'<label><span>{escape(name)}</span><input type="range" min="0" max="{len(values) - 1}" value="{middle}" '
        f'autocomplete="off" data-labels="{escape(json.dumps(labels))}"><b>{escape(labels[middle])}</b></label>'
    )
