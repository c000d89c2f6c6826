"""The one style that all figures share."""

import io
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

#: Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
#: Pixels drawn per pixel shown.
SHARPNESS = 2

_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS, linestyle=["-", "--", "-.", ":", "-", "--", "-."]),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 10.5,
    "grid.color": "#e6e6e6",
    "font.size": 10,
    "legend.fontsize": 9,
    "legend.framealpha": 0.9,
    "legend.edgecolor": "none",
    "lines.linewidth": 1.9,
    "lines.markersize": 4.5,
    "image.cmap": "viridis",
}


def panels(rows: int = 1, columns: int = 1, height: float | None = None, **options: Any) -> tuple[Figure, Any]:
    """A figure as wide as the page, and its axes. Options go to Matplotlib's ``subplots``."""
    mpl.rcParams.update(_STYLE)
    # An opaque background keeps the labels readable on the dark theme.
    figure = Figure(figsize=(7.6, height or 1.0 + 2.5 * rows), layout="constrained", facecolor="white")
    return figure, figure.subplots(rows, columns, **options)


def as_png(figure: Figure) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=96 * SHARPNESS, metadata={"Software": None})
    return image.getvalue()
