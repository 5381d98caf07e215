"""Files that are damaged, cannot be written, or do not belong together."""

import errno
import os
import shutil

import pandas as pd
import pyarrow.parquet as pq
import pytest

import ofbm_core as ofbm
from helpers import assert_same_values, config, results_of, run_here
from ofbm_workflow import load_study
from ofbm_workflow.store.parquet import read_metadata
from ofbm_workflow.store.tables import write_frame


@pytest.mark.parametrize("damage", ["truncate", "flip"])
def test_a_damaged_batch_is_named(tmp_path, damage):
    run_here(tmp_path, config())
    [batch] = tmp_path.glob("s/batches/equal/*/*/*.parquet")
    data = bytearray(batch.read_bytes())
    column = pq.read_metadata(batch).row_group(0).column(3)
    data[column.dictionary_page_offset + 60] ^= 1
    batch.write_bytes({"truncate": data[:-40], "flip": data}[damage])
    with pytest.raises(ofbm.InputError, match=f"{batch}.*run again"):
        run_here(tmp_path, config(alpha=0.2))
    batch.unlink()
    assert_same_values(results_of(tmp_path, config(alpha=0.2)), results_of(tmp_path / "fresh", config(alpha=0.2)))


def test_a_full_disk_is_named_and_leaves_nothing(tmp_path, monkeypatch):
    def fill_up(path, schema, **options):
        path.write_bytes(b"PAR1 half")
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(pq, "ParquetWriter", fill_up)
    with pytest.raises(ofbm.InputError, match=r"\.parquet: No space left"):
        run_here(tmp_path, config())
    assert not [path for path in tmp_path.rglob("*") if path.is_file() and not {".snakemake", "logs"} & {*path.parts}]


def test_tables_of_different_runs_do_not_load_together(tmp_path):
    for name, replicates in (("a", 2), ("b", 3)):
        run_here(tmp_path / name, config(replicates=replicates))
    shutil.copy(tmp_path / "a/s/summary.parquet", tmp_path / "b/s")
    with pytest.raises(ofbm.InputError, match="did not finish"):
        load_study(tmp_path / "b/s")


def test_the_settings_of_a_very_wide_study_leave_a_footer_that_any_reader_takes(tmp_path):
    settings = {"cells": [{"gap": k, "text": "x" * 1500} for k in range(80_000)]}
    write_frame(tmp_path / "cells.parquet", pd.DataFrame({"cell": [0]}), settings)
    assert len(pd.read_parquet(tmp_path / "cells.parquet")) == 1
    assert read_metadata(tmp_path / "cells.parquet")["settings"] == settings
