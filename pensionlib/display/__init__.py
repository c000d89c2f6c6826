"""Tables, figures and sliders, and the `Study` through which a notebook shows them."""

from pensionlib.common.labels import label, phrase
from pensionlib.display.figures import COLOURS, curves, distributions, fan, frontier_panel, panels
from pensionlib.display.study import Study

__all__ = ["COLOURS", "Study", "curves", "distributions", "fan", "frontier_panel", "label", "panels", "phrase"]
