"""The look that all plots share."""

import io
import threading
from collections.abc import Callable
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from fuzzylot.spec.spec import Spec
from fuzzylot_service.pages.rendering import titled

MAIN, SECOND, INK = "#1f6f8b", "#c8642f", "#22303a"
SIZE = (4.9, 3.2)  # inches: legible when a phone shows it at three quarters of this

_STYLE: Any = {
    "font.size": 9.5,
    "text.color": INK,
    "text.parse_math": False,
    "axes.labelcolor": INK,
    "axes.edgecolor": "#8a98a3",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 7),
    "grid.color": "#e6ebee",
    "legend.frameon": False,
    "svg.hashsalt": "fuzzylot",
}
_one_at_a_time = threading.Lock()  # Matplotlib's settings are global


def objective_title(spec: Spec) -> str:
    return titled(spec, spec.model.objective.name, spec.model.objective.unit)


def as_svg(draw: Callable[[Figure, Spec, Any], None], spec: Spec, subject: Any) -> bytes:
    with _one_at_a_time, mpl.rc_context(_STYLE):
        figure, svg = Figure(figsize=SIZE, layout="constrained"), io.BytesIO()
        draw(figure, spec, subject)
        figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return svg.getvalue()
