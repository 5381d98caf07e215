"""Write a table as Markdown, LaTeX and CSV, with its formulas as mathematics and all else as text."""

import re
import unicodedata
from itertools import groupby
from operator import itemgetter
from pathlib import Path

import pandas as pd

from ofbm_io.files import csv_text, write_text

from .mathematics import convert

# LaTeX has no command for omicron or the final sigma, and Unicode spells lambda without its b.
_GREEK = [chr(code) for code in range(ord("α"), ord("ω") + 1) if chr(code) not in "οςλ"] + list("ΓΔΘΞΠΣΥΦΨΩ")


def _greek_command(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1]  # of GREEK SMALL LETTER ALPHA
    return f"$\\{name.title() if letter.isupper() else name.lower()}$"


_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "–": "--",
    "−": "$-$",
    "±": r"$\pm$",
    "×": r"$\times$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "Ĥ": r"$\hat H$",
    "λ": r"$\lambda$",
    "Λ": r"$\Lambda$",
}
_LATEX |= {character: "\\" + character for character in "&%$#_{}"}
_LATEX |= {letter: _greek_command(letter) for letter in _GREEK}
# A cell that is aligned to the right, with or without its error.
_NUMBER = re.compile(r"(-?[\d.,]+(e-\d+)?( \(.*\))?|n/a)?")
_MARKDOWN_SIGN = re.compile(r"[\\`*\[\]<>|$&~]|(?<![^\W_])_|_(?![^\W_])")  # an underscore within a word is no sign
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_RULES = "".join(rf"\providecommand{{\{rule}rule}}{{\hline}}" for rule in ("top", "mid", "bottom"))
_RULES += r"\ifdefined\cmidrule\else\def\cmidrule(#1)#2{\cline{#2}}\fi"


def write_table(table: pd.DataFrame, stem: Path, note: str) -> None:
    """Write the three files. An index that has a name, or holds text, becomes the first columns."""
    if any(table.index.names) or table.index.dtype.kind not in "iu":
        names = [name or " " * number for number, name in enumerate(table.index.names, 1)]  # blank, but distinct
        table = table.rename_axis(names).reset_index(allow_duplicates=True)
    shown = table.astype(object).map(_as_shown)
    headings = [", ".join(filter(None, map(str, name))) if isinstance(name, tuple) else str(name) for name in table]
    write_text(stem.with_suffix(".md"), markdown(shown.set_axis(headings, axis=1)) + f"\n{markdown_text(note)}\n")
    write_text(stem.with_suffix(".tex"), latex(shown, note))
    write_text(stem.with_suffix(".csv"), csv_text(table.set_axis(headings, axis=1)))


def _as_shown(value: object) -> object:
    if value is None or value is pd.NA or value != value:
        return ""
    return f"{value:.4g}" if isinstance(value, float) else value


def markdown(table: pd.DataFrame) -> str:
    lines = [[markdown_text(cell) for cell in row] for row in (table.columns, *table.to_numpy())]
    lines.insert(1, ["---"] * table.shape[1])
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def markdown_text(value: object) -> str:
    return convert(" ".join(str(value).split()), _plain_markdown, _formula_in_markdown)


def _plain_markdown(text: str) -> str:
    return _MARKDOWN_SIGN.sub(r"\\\g<0>", text)


def _formula_in_markdown(formula: str) -> str:
    """Spell out the signs that would end a table's cell, or start a tag or a link."""
    for sign, command in {r"\|": r"\Vert{}", "|": r"\vert{}", "<": r"\lt{}", ">": r"\gt{}", "](": "] ("}.items():
        formula = formula.replace(sign, command)
    return f"${formula}$"


def latex(table: pd.DataFrame, note: str) -> str:
    """Return a `tabular` with the rules of booktabs, which are plain lines in a document without that package."""
    is_numeric = table.astype(str).map(lambda text: bool(_NUMBER.fullmatch(text))).all()
    alignment = "".join("r" if numeric else "l" for numeric in is_numeric)
    levels = [table.columns.get_level_values(level).map(latex_text) for level in range(table.columns.nlevels)]
    escaped = table.map(latex_text).set_axis(levels if len(levels) > 1 else levels[0], axis=1)
    lines = escaped.to_latex(index=False, column_format=alignment, multicolumn_format="c").splitlines()
    for depth in range(1, len(levels)):
        lines[1 + depth] += _rules_under(list(zip(*levels[:depth], strict=True)))  # the headings follow \toprule
    return "\n".join([_RULES, *lines, "", rf"{{\footnotesize {latex_text(note)}}}", ""])


def _rules_under(headings: list[tuple[str, ...]]) -> str:
    """Return a rule under each group of columns that has a name."""
    rules = ""
    for heading, group in groupby(enumerate(headings, 1), key=itemgetter(1)):
        places = [place for place, _ in group]
        if heading[-1].strip():
            rules += rf" \cmidrule(lr){{{places[0]}-{places[-1]}}}"
    return rules


def latex_text(value: object) -> str:
    return convert(" ".join(str(value).split()), _plain_latex, _formula_in_latex)


def _formula_in_latex(formula: str) -> str:
    """Turn the signs that matplotlib takes as they are, and LaTeX does not, into commands."""
    formula = re.sub(r"(?<!\\)[%#&]", r"\\\g<0>", formula)
    return "$" + re.sub(r"[^\x00-\x7f]", lambda sign: "{" + _plain_latex(sign[0]).strip("$") + "}", formula) + "$"


def _plain_latex(text: str) -> str:
    text = re.sub(r"(?<![\w.])-(?=\d)", "−", text)
    text = "".join(_LATEX.get(character, character) for character in text)
    digits = str.maketrans(_SUPERSCRIPTS, "0123456789")
    return re.sub(f"[{_SUPERSCRIPTS}]+", lambda match: f"$^{{{match[0].translate(digits)}}}$", text)
