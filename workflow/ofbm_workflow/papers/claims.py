"""Read the papers' printed values, claims and conclusions from workflow/published."""

import itertools
import re
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import yaml

from ..config.printed_value import read_value
from ..paths import WORKFLOW
from ..reporting.judging import Claim
from ..reporting.selection import size_text

_ERRORS_IN_MARGIN = 1.96  # as the papers compute their ±


@dataclass(frozen=True)
class Experiment:
    """Rows of a study that may account for a disagreement."""

    cause: str  # a key of causes.yaml
    study: str
    text: str
    where: dict[str, Any] = field(default_factory=dict)
    spread: str | None = None
    when: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class PaperClaim(Claim):
    """A paper's claim, with what bears on its cause. workflow/published/README.md has the format."""

    item: str
    quantity: str
    text: str  # as it is printed
    experiments: tuple[Experiment, ...]
    remark: str
    supports: str | None  # a key of the paper's conclusions
    fitted: bool  # whether the reconstruction is fitted to it


@cache
def published(name: str) -> dict[str, Any]:
    return yaml.safe_load((WORKFLOW / "published" / f"{name}.yaml").read_text(encoding="utf-8"))


@cache
def claims_of(paper: str) -> tuple[PaperClaim, ...]:
    return tuple(claim for entry in published(paper)["claims"] for claim in expand(paper, entry))


def expand(paper: str, entry: dict[str, Any]) -> list[PaperClaim]:
    """Return an entry's claims: one for each combination of the values that it runs `across`."""
    across = entry.get("across", {})
    points = [dict(zip(across, values, strict=True)) for values in itertools.product(*across.values())]
    texts = [text.strip() for text in re.split(r"[,\n]", entry["printed"].strip())]
    experiments = [Experiment(**each) for each in entry.get("experiments", ())]
    claims = []
    for point, text in zip(points, texts * len(points) if len(texts) == 1 else texts, strict=True):
        if text == "n/a":
            continue
        where = published(paper)["where"] | entry["where"] | point
        n_samples = where.get("n_samples")
        index = where.get("index")
        names = dict(where)
        names["N"] = size_text(n_samples) if isinstance(n_samples, int) else ""
        names["m"] = index + 1 if isinstance(index, int) else ""
        # A printed "± 0.00" is below half a unit of its last digit, which the rounding allows for.
        value, _, margin = text.partition(" ± ")
        error = float(margin) / _ERRORS_IN_MARGIN if margin else None
        replicates = entry.get("replicates", published(paper)["replicates"])
        claims.append(
            PaperClaim(
                item=entry["item"],
                quantity=entry["quantity"].format(**names),
                text=text,
                printed=read_value(value, error=error, replicates=replicates),
                scale=entry.get("scale", 1),
                where=where,
                minus=entry.get("minus"),
                over=entry.get("over"),
                experiments=tuple(each for each in experiments if _matches(where, each.when)),
                remark=entry.get("remark", ""),
                supports=entry.get("supports"),
                fitted="fitted" in entry and _matches(where, entry["fitted"]),
            )
        )
    return claims


def _matches(where: dict[str, Any], wanted: dict[str, Any]) -> bool:
    return all(where.get(key) in (value if isinstance(value, list) else [value]) for key, value in wanted.items())
