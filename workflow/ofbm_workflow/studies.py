"""A config, resolved: studies made of cells."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from .settings import NUMERICS_VERSION, Settings, digest

Label = int | float | str


@dataclass(frozen=True)
class Cell:
    """One scenario at one sample size and one point of its sweep."""

    scenario: str
    swept: dict[str, Label]
    settings: Settings
    replicates: int
    alphas: tuple[float, ...]
    correction: str

    def as_dict(self) -> dict[str, Any]:
        return {**vars(self), "settings": self.settings.as_dict()}


@dataclass(frozen=True)
class Group:
    """The cells that jobs simulate together: one scenario's sweep, at one sample size."""

    cells: tuple[Cell, ...]
    batch_size: int | None

    @property
    def replicates(self) -> int:
        return self.cells[0].replicates

    @cached_property
    def points(self) -> list[Settings]:
        """The distinct settings, in an order that keeps models with the same sources together."""
        distinct = {cell.settings for cell in self.cells}
        return sorted(distinct, key=lambda s: (s.hurst, str(s.correlation), s.level, s.digest))

    @cached_property
    def digest(self) -> str:
        return digest([NUMERICS_VERSION, [settings.digest for settings in self.points]])


@dataclass(frozen=True)
class Study:
    name: str
    description: str
    outputs: str
    size: str
    groups: tuple[Group, ...]
    skipped: tuple[dict[str, Label], ...]  # points of a sweep at which no process exists

    @property
    def cells(self) -> list[Cell]:
        return [cell for group in self.groups for cell in group.cells]

    def as_dict(self) -> dict[str, Any]:
        fields = {key: value for key, value in vars(self).items() if key != "groups"}
        return {**fields, "cells": [cell.as_dict() for cell in self.cells]}


@dataclass(frozen=True)
class Project:
    results_dir: Path
    size: str
    job_seconds: float | None
    studies: dict[str, Study]


@dataclass(frozen=True, repr=False)
class Task:
    """What the steps after the simulation are given."""

    study: Study
    folder: Path
    batch_files: dict[str, list[str]]  # by the digest of each group

    def __repr__(self) -> str:
        return f"study {self.study.name}"  # Snakemake prints parameters
