"""Carry out one order. Each step imports only what it needs, since a run starts many short jobs."""

import gc
import json
import resource
import sys
import time
import traceback
from contextlib import suppress
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from ofbm_core.errors import InputError
from ofbm_recordings.output.files import write_text

from ..methods.plugins import load_plugin
from ..planning.orders import Order, plugin_copy, read_order, read_work, receipt_of


def main(order: Path, log: Path) -> int:
    """Log the outcome, and end on a known error with its message alone."""
    began = time.perf_counter()
    try:
        with threadpool_limits(1):
            carry_out(order)
    except InputError as error:
        outcome = f"Error: {error}"
    except MemoryError:
        outcome = "Error: The job ran out of memory. Run fewer at once."
    except OSError as error:
        outcome = f"Error: Could not use {error.filename}: {error.strerror}. Check the free space and the permissions."
    except Exception:
        outcome = traceback.format_exc()
    else:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        outcome = f"Finished in {time.perf_counter() - began:.1f} s, with a peak of {peak:.0f} MB."
    with suppress(OSError):  # on a full disk, the message still reaches the terminal
        log.write_text(f"{read_order(order).message}\n{outcome}\n", encoding="utf-8")
    if failed := not outcome.startswith("Finished"):
        print(outcome, file=sys.stderr)
    return int(failed)


def carry_out(path: Path) -> None:
    order = read_order(path)
    # An older stamp must not vouch for the files that this job is about to replace.
    for old in (*order.removes, *(order.stamp or ())[:1]):
        Path(old).unlink(missing_ok=True)
    for i, plugin in enumerate(order.plugins):
        load_plugin(Path(plugin), plugin_copy(path.parent, i))
    if order.step in ("gather", "collect"):
        gc.set_threshold(100_000)  # a wide sweep makes many small objects, and hardly any cycles
    products = _STEPS[order.step](read_work(path), order, path)
    if products is not None:
        write_text(receipt_of(path), json.dumps(list(map(str, products))))
    if order.stamp:
        write_text(*order.stamp)


def _received(order: Order) -> list[Path]:
    return [Path(name) for receipt in order.after for name in json.loads(Path(receipt).read_text(encoding="utf-8"))]


def _simulate(work: dict[str, Any], order: Order, path: Path) -> list[Path]:
    from ..simulation.job import Task, simulate

    return simulate([Task.from_dict(task) for task in work["tasks"]], Path(work["store"]))


def _gather(work: dict[str, Any], order: Order, path: Path) -> list[Path]:
    from ..aggregation.gather import Piece, gather
    from ..store.batches import read_entries
    from ..store.entries import Entry

    entries = read_entries(_received(order))
    for found in entries.values():
        found[:] = [entry for entry in found if entry.code == work["code"]]
    for entry in map(Entry.from_list, work["stored"]):
        entries[entry.key].append(entry)
    parts = [path.with_suffix("") / str(i) for i in range(len(work["loads"]))]
    for load, part in zip(work["loads"], parts, strict=True):
        gather([Piece.from_dict(piece) for piece in load], entries, work["baselines"], part)
    return parts


def _collect(work: dict[str, Any], order: Order, path: Path) -> None:
    from ..aggregation.collect import collect

    collect(work["metadata"], work["columns"], Path(work["inputs"]), _received(order), Path(work["folder"]))


def _draw(work: dict[str, Any], order: Order, path: Path) -> None:
    from ..config.schema import FigureEntry, Style
    from ..reporting.catalogue import Item
    from ..reporting.draw import draw

    figure = work["figure"] and FigureEntry(**work["figure"])
    draw(Path(work["folder"]), Item(**work["item"]), Style(**work["style"]), figure, work["colours"])


def _report(work: dict[str, Any], order: Order, path: Path) -> None:
    from ..reporting.catalogue import Item
    from ..reporting.gallery import write_gallery
    from ..reporting.overview import section_of
    from ..reporting.report import write_report

    results = Path(work["results"])
    sections = [section_of(results / study, [Item(**item) for item in items]) for study, items in work["studies"]]
    if order.step == "gallery":
        write_gallery(sections, results, work["kept"])
    else:
        write_report(sections, results, work["gallery"])


_STEPS = {
    "simulate": _simulate,
    "gather": _gather,
    "collect": _collect,
    "draw": _draw,
    "report": _report,
    "gallery": _report,
}
