"""What commit d31330a released: its digests, its seeds, and a results folder that it made."""

import hashlib
import json

import pytest
import yaml

from helpers import ROOT
from ofbm_workflow import load_study
from ofbm_workflow.config import load_project

RELEASE = ROOT / "tests/reference/release_1"
PINS = json.loads((RELEASE / "papers.json").read_text())


@pytest.mark.parametrize("name", PINS)
def test_digests_and_seeds(name):
    def fingerprint(values):
        return hashlib.sha256(" ".join(map(str, values)).encode()).hexdigest()[:16]

    cells = load_project(yaml.safe_load((RELEASE / "papers.yaml").read_text()) | {"only": name}).studies[name].cells
    assert {
        "cells": len(cells),
        "digests": fingerprint(cell.settings.digest for cell in cells),
        "seeds": fingerprint(cell.settings.rng(3, "data").integers(2**62) for cell in cells),
        "last_mixing_entry": pytest.approx(cells[-1].settings.mixing_matrix()[0, -1]),
    } == PINS[name]


def test_released_tables_open_whole():
    kept = load_study(RELEASE / "results/kept")
    assert (len(kept.cells), len(kept.estimates), len(kept.decisions), len(kept.evidence)) == (9, 83, 138, 25)
