"""The theme, the colours and the fonts of a study's figures."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
from matplotlib.rcsetup import cycler

from ofbm_io.style import MARKERS, theme

from ..config.schema import Style

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from matplotlib.text import Text

WIDTH, _HEIGHT = 7.2, 3.6  # inches: two columns of a journal page
BOUND = "Cramér-Rao bound"  # drawn among the methods
_places: ContextVar[Mapping[str, int]] = ContextVar("places")  # of the methods, in the palette


@contextmanager
def styled(style: Style, colours: Mapping[str, int]) -> Iterator[None]:
    """Apply seaborn's theme, under the user's matplotlibrc, under the config's style."""
    import seaborn as sns  # slow to import, and planning needs only the figures' names

    # The built-in methods have the first fifteen colours, and those of a user the rest. Pink and yellow are too faint.
    light, dark, vivid, more = map(sns.color_palette, ("colorblind", "dark", "Set1", "Dark2"))
    palette = [*light[:6], dark[0], light[7], light[9], *dark[2:7], dark[9], vivid[0]]
    palette += [*more[2:], *more[:2]]  # its green and its orange come last, being close to built-in colours
    defaults = {
        name: value
        for name, value in sns.axes_style("ticks").items()
        if not name.startswith(("font", "axes.spines", "image"))
    }
    defaults |= {"figure.figsize": (WIDTH, _HEIGHT), "savefig.dpi": 150, "axes.prop_cycle": cycler(color=palette)}
    defaults["text.hinting"] = "no_hinting"  # or a text's width would depend on the resolution, and outgrow the layout
    chosen: dict[str, Any] = {"figure.figsize": (style.width, style.height or _HEIGHT)} if style.width else {}
    if style.font_size:
        chosen["font.size"] = style.font_size
    if style.font:
        chosen |= {"font.family": [style.font], "mathtext.default": "regular"}
    token = _places.set(colours)
    try:
        with theme(defaults, chosen):
            yield
    finally:
        _places.reset(token)


def look(i: int, column: str = "", value: Any = None) -> dict[str, Any]:
    """Return the colour and the marker for the i-th value of a column. A method has its own in every figure."""
    import seaborn as sns

    if column == "method":
        if value == BOUND:
            return {"color": "black", "marker": "+"}
        i = _places.get().get(value, i)
    return {"color": sns.color_palette(n_colors=i + 1)[i], "marker": MARKERS[i % len(MARKERS)]}


def supply_letters(figure: "Figure") -> str:
    """Add installed fonts for the letters that the figure's own lacks. Return a message if some are still missing."""
    from matplotlib import font_manager
    from matplotlib.text import Text

    missing: set[str] = set()
    name = ""
    for text in figure.findobj(Text):
        letters = {letter for letter in text.get_text() if not letter.isascii() and not letter.isspace()}
        if not letters:
            continue
        own_font = font_manager.findfont(text.get_fontproperties())
        letters = _find_lacking(own_font, letters)
        if letters:
            letters = _add_fonts(text, letters)
        if letters:
            missing |= letters
            name = font_manager.get_font(own_font).family_name
    if not missing:
        return ""
    return (
        f"The font {name} lacks {' '.join(sorted(missing))}, and so does every font that matplotlib knows. Install one "
        f"that has them, and delete {mpl.get_cachedir()}."
    )


def _add_fonts(text: "Text", letters: set[str]) -> set[str]:
    """Give a text each installed font that has some of these letters, and return those that none has."""
    from matplotlib.font_manager import fontManager

    fonts = [font for font in fontManager.ttflist if "Last Resort" not in font.name]  # it has a box for every letter
    for font in sorted(fonts, key=lambda font: (font.name != "DejaVu Sans", font.name)):
        if not letters:
            break
        still_lacking = _find_lacking(font.fname, letters)
        if still_lacking != letters:
            text.set_fontfamily([*text.get_fontfamily(), font.name])
            letters = still_lacking
    return letters


def _find_lacking(font_file: str, letters: set[str]) -> set[str]:
    from matplotlib.font_manager import get_font

    font = get_font(font_file)
    return {letter for letter in letters if not font.get_char_index(ord(letter))}
