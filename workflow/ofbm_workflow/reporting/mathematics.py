"""Tell the mathematics in a text from the rest, and set it for a web page.

A formula stands between two dollar signs, with no space inside either and no digit after the second. So "$5 to $10" is
text. It must also be one that matplotlib can set, which keeps every other command of LaTeX out of a table.
"""

import base64
import io
import re
from collections.abc import Callable
from functools import cache

from markupsafe import Markup, escape

_BETWEEN_DOLLARS = re.compile(r"(?<!\\)\$(?!\s)((?:\\.|[^\\$])+)(?<!\s)\$(?!\d)")
_POINTS = 12  # of the font in which a formula is drawn; the page scales it to its own
_POINTS_PER_INCH = 72
_MARGIN = 1  # point, since slanted letters reach beyond their boxes


def convert(text: str, plain: Callable[[str], str], formula: Callable[[str], str]) -> str:
    """Return the text with each formula passed through `formula`, and all else through `plain`."""
    parts = []
    end = 0
    for found in _BETWEEN_DOLLARS.finditer(text):
        if can_set(found[0]):
            parts += [plain(_unescaped(text[end : found.start()])), formula(found[1])]
            end = found.end()
    return "".join([*parts, plain(_unescaped(text[end:]))])


def find_unset(text: str) -> list[str]:
    """Return what stands between dollar signs as a formula does, but cannot be set."""
    return [found[0] for found in _BETWEEN_DOLLARS.finditer(text) if not can_set(found[0])]


@cache
def can_set(text: str) -> bool:
    from matplotlib.mathtext import MathTextParser

    try:
        MathTextParser("path").parse(text)
    except (ValueError, RecursionError):
        return False
    return True


def as_html(value: object) -> Markup:
    """Return escaped text, with each formula as a picture that needs no script or font."""
    return Markup(convert(str(value), escape, _picture))


def _unescaped(text: str) -> str:
    return text.replace(r"\$", "$")


@cache
def _picture(formula: str) -> str:
    import matplotlib as mpl
    from matplotlib.figure import Figure
    from matplotlib.font_manager import FontProperties
    from matplotlib.mathtext import MathTextParser

    font = FontProperties(size=_POINTS, math_fontfamily="dejavusans")
    size = MathTextParser("path").parse(f"${formula}$", dpi=_POINTS_PER_INCH, prop=font)
    width = size.width + 2 * _MARGIN
    height = size.height + 2 * _MARGIN
    depth = size.depth + _MARGIN
    figure = Figure((width / _POINTS_PER_INCH, height / _POINTS_PER_INCH))
    figure.text(_MARGIN / width, depth / height, f"${formula}$", fontproperties=font)
    file = io.BytesIO()
    with mpl.rc_context({"savefig.bbox": None, "svg.fonttype": "path", "svg.hashsalt": "ofbm"}):
        figure.savefig(file, format="svg", transparent=True, metadata={"Date": None})
    source = base64.b64encode(file.getvalue()).decode()
    style = f"display: inline; height: {height / _POINTS:.3f}em; vertical-align: {-depth / _POINTS:.3f}em"
    return f'<img class="math" alt="{escape(formula)}" style="{style}" src="data:image/svg+xml;base64,{source}">'
