"""Build tables of results, and write them as Markdown, LaTeX and CSV with every name kept as text."""

import math
import re
from pathlib import Path

import pandas as pd

from ofbm_recordings.output.files import csv_text, write_text

from .claims import claims_of
from .selection import NothingToShowError, select

_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"},
    **{
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
        "–": "--",
        "−": "$-$",
    },
    **{
        "±": r"$\pm$",
        "×": r"$\times$",
        "α": r"$\alpha$",
        "σ": r"$\sigma$",
        "Δ": r"$\Delta$",
        "Ĥ": r"$\hat H$",
    },
}
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"


def with_error(value: float, error: float, decimals: int = 3) -> str:
    if math.isnan(value):
        return "failed"
    return f"{value:.{decimals}f} ({'n/a' if math.isnan(error) else f'{error:.{decimals}f}'})"


def paired(values: pd.Series, errors: pd.Series) -> list[str]:
    """As `with_error`, for numbers of any size. Either may be missing."""
    texts = zip(values, errors, strict=True)
    return ["" if pd.isna(v) else f"{v:.4g}" + ("" if pd.isna(e) else f" ({e:.2g})") for v, e in texts]


def formatted(rows: pd.DataFrame, *, scale: float = 1, decimals: int = 3) -> pd.DataFrame:
    """Summary rows, with a `text` column that reads "value (standard error)"."""
    pairs = zip(rows["value"] * scale, rows["standard_error"] * scale, strict=True)
    texts = pd.Series([with_error(value, error, decimals) for value, error in pairs], rows.index, object)
    return rows.assign(text=texts.mask(rows["value"].isna() & (rows["n_failed"] == 0), "empty"))


def beside_published(rows: pd.DataFrame, paper: str, item: str) -> pd.DataFrame:
    """Add, ahead of each formatted row that the paper printed, a row with the printed text."""
    printed = []
    for claim in claims_of(paper):
        if claim.item == item:
            try:
                printed.append(select(rows, **claim.where).assign(text=claim.printed, source="published"))
            except NothingToShowError:
                continue
    return pd.concat([*printed, rows if "source" in rows else rows.assign(source="ours")])


def pivot(rows: pd.DataFrame, index: dict[str, str], column: str) -> pd.DataFrame:
    """One line per value of the `index` columns, which maps them to their headings. Order is kept."""
    table = rows.groupby([*index, column], sort=False)["text"].first().unstack(sort=False)
    lines = (
        pd.MultiIndex.from_frame(rows[list(index)].drop_duplicates())
        if len(index) > 1
        else rows[next(iter(index))].unique()
    )
    table = table.reindex(index=lines, columns=rows[column].unique()).fillna("n/a")
    return table.rename_axis(index=list(index.values()), columns=None).reset_index().astype(str)


def write_table(table: pd.DataFrame, stem: Path, note: str) -> None:
    write_text(stem.with_suffix(".md"), markdown(table) + f"\n{markdown_text(note)}\n")
    write_text(stem.with_suffix(".tex"), latex(table, note))
    write_text(stem.with_suffix(".csv"), csv_text(table))


def markdown(table: pd.DataFrame) -> str:
    lines = [[markdown_text(cell) for cell in row] for row in (table.columns, *table.to_numpy())]
    lines.insert(1, ["---"] * table.shape[1])
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def markdown_text(value: object) -> str:
    return re.sub(r"[\\`*\[\]<>|$&~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(str(value).split()))


def latex(table: pd.DataFrame, note: str) -> str:
    """A `tabular` that needs no package."""
    head, *body = (" & ".join(map(latex_text, row)) + r" \\" for row in (table.columns, *table.to_numpy()))
    lines = [rf"\begin{{tabular}}{{{'l' * table.shape[1]}}}", r"\hline", head, r"\hline", *body, r"\hline"]
    return "\n".join([*lines, r"\end{tabular}", "", rf"{{\footnotesize {latex_text(note)}}}", ""])


def latex_text(value: object) -> str:
    text = "".join(_LATEX.get(character, character) for character in str(value))
    digits = str.maketrans(_SUPERSCRIPTS, "0123456789")
    return re.sub(f"[{_SUPERSCRIPTS}]+", lambda match: f"$^{{{match[0].translate(digits)}}}$", text)
