"""One run of a plan: its orders, and the inputs that the Snakemake rules ask for."""

import os
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ..config.expand import REPORT_FILES
from ..config.studies import Study
from ..digests import simulation_code
from ..paths import GALLERY
from ..reporting.catalogue import PAPERS, Item, colours_of, known_files
from ..store.entries import Entry, cover, result_key
from ..store.tables import FILES
from . import cost
from .loads import Gathering
from .orders import Order, plugin_copy, receipt_of
from .plan import Plan
from .stamps import Stamp, drawn_stamp, tables_stamp

Step = tuple[str, bool]  # an order, and whether its step's outputs are up to date


class Run:
    def __init__(self, plan: Plan, folder: Path) -> None:
        """`folder` is this run's alone, and takes its orders."""
        self.plan, self.folder, self.results = plan, folder, plan.results
        self.report_files = [str(self.results / name) for name in REPORT_FILES]
        self._plugins = [str(plugin.path) for plugin in plan.project.plugins]
        self._stamps = {name: tables_stamp(study, self.results / name) for name, study in plan.studies.items()}
        self._colours = colours_of(plan.project.method_names)
        self._steps: dict[str, Step] = {}
        self._written: dict[str, Stamp] = {}  # the stamp that each step leaves
        self._coming: dict[str, list[Entry]] = defaultdict(list)  # results still to simulate, with their receipts
        self.simulations = list(self._order_simulations())
        for i, plugin in enumerate(plan.project.plugins):
            plugin.copy_to(plugin_copy(folder, i))

    @cached_property
    def outdated(self) -> list[Study]:
        """The studies whose tables must be made again."""
        return [
            study
            for study in self.plan.studies.values()
            if not self._stamps[study.name].holds or any(key in self._coming for key in _keys(study))
        ]

    @property
    def has_report(self) -> bool:
        """Whether the report was asked for, and is now up to date."""
        return "report" in self._written and self._written["report"].holds

    def tables(self, study: str) -> list[str]:
        return [str(self.results / study / name) for name in FILES]

    def study_files(self) -> list[str]:
        """What the studies leave for the user. Asking for all of it restores any file that was deleted."""
        return [path for study in self.plan.studies for path in files_of(self.plan, study)]

    def item(self, study: str, name: str, kind: str) -> Item:
        return next(item for item in self.plan.items[study] if (item.name, item.folder) == (name, kind))

    def collect(self, name: str) -> Step:
        if (key := f"collect-{name}") not in self._steps:
            study, folder, inputs = self.plan.studies[name], self.results / name, self.folder / "inputs" / name
            for file, data in study.inputs.items():
                (inputs / file).parent.mkdir(parents=True, exist_ok=True)
                (inputs / file).write_bytes(data)
            after = [self._order_gathering(job, i) for i, job in enumerate(self.plan.gatherings[name])]
            # Whatever was made from the old tables goes, even if this run will not make it again.
            made = [
                *(folder / file for file in known_files(folder)),
                *(folder / ".stamps").glob("*"),
                *map(Path, self.report_files),
            ]
            order = Order(
                "collect", f"Tables of study {name}", after=after, removes=[str(p) for p in made if p.is_file()]
            )
            work = {"metadata": study.metadata, "columns": study.columns, "inputs": inputs, "folder": folder}
            current = all(other is not study for other in self.outdated)
            self._step(key, order, work, self._stamps[name], self.tables(name), current)
        return self._steps[key]

    def draw(self, study: str, item: Item) -> Step:
        if (key := f"draw-{study}/{item.folder}-{item.name}") not in self._steps:
            work, stamp = self._drawing(study, item)
            folder, order = self.results / study, Order("draw", f"Draw {item.name} of study {study}")
            self._step(
                key, order, work | {"folder": folder}, stamp, [folder / file for file in item.files], stamp.holds
            )
        return self._steps[key]

    def report(self, step: str = "report") -> Step:
        """The order of the report, or of the gallery."""
        if step not in self._steps:
            items = {study: self.plan.items[study] for study in self.plan.studies}
            sources = [*self._stamps.values(), *(self._drawing(s, item)[1] for s in items for item in items[s])]
            listed = [[study, [vars(item) for item in items[study]]] for study in items]
            others = [name for name in self.plan.project.values["studies"] if name not in items]
            work = {"studies": listed} | ({"kept": others} if step == "gallery" else {"gallery": self._gallery()})
            stamp = drawn_stamp(self.results / ".stamps" / step, sources, work)
            dropped = [
                str(self.results / study / file)
                for study in items
                for file in set(known_files(self.results / study)) - {f for item in items[study] for f in item.files}
            ]
            order = Order(step, f"Write the {step}", removes=[path for path in dropped if os.path.isfile(path)])
            current = stamp.holds or step == "gallery"
            self._step(step, order, work | {"results": self.results}, stamp, self.report_files, current)
        return self._steps[step]

    def _gallery(self) -> dict[str, str] | None:
        """The committed verdicts, for a report that cannot reach its own."""
        if not set(PAPERS) & set(self.plan.studies) or not (file := GALLERY / "conclusions.csv").is_file():
            return None
        link = Path(os.path.relpath(GALLERY / "README.md", self.results)).as_posix()
        return {"link": link, "conclusions": file.read_text(encoding="utf-8")}

    def _step(
        self, name: str, order: Order, work: dict[str, Any], stamp: Stamp, outputs: Iterable[str | Path], current: bool
    ) -> None:
        self._written[name] = stamp
        # Snakemake will see that the order is newer than the outputs, even if a wrong clock has dated them.
        for path in () if current else outputs:
            if os.path.exists(path) and os.path.getmtime(path) > (past := time.time() - 5):
                os.utime(path, (past, past))
        self._steps[name] = str(replace(order, stamp=stamp.pair).write(self.folder / f"{name}.json", work)), current

    def _drawing(self, study: str, item: Item) -> tuple[dict[str, Any], Stamp]:
        own = self.plan.studies[study]
        figure = own.figures[item.name] if item.set == "declared" else None
        style = own.style.updated(figure) if figure else own.style
        work = {"item": vars(item), "style": dict(style), "figure": figure and dict(figure), "colours": self._colours}
        return work, drawn_stamp(
            self.results / study / ".stamps" / f"{item.folder}-{item.name}", [self._stamps[study]], work
        )

    def _order_simulations(self) -> Iterator[Order]:
        for i, job in enumerate(self.plan.simulations, 1):
            order = Order("simulate", job.message, job.seconds, job.bytes, plugins=self._plugins)
            work = {"store": self.plan.store, "tasks": [task.as_dict() for task in job.tasks]}
            receipt = receipt_of(order.write(self.folder / f"simulate-{i}.json", work))
            for task in job.tasks:
                for key in (result_key(task.settings, call) for call in task.calls):
                    self._coming[key].append(Entry(key, task.start, task.stop, "", receipt, 0))
            yield order

    def _order_gathering(self, job: Gathering, i: int) -> str:
        stored: set[Entry] = set()
        after: set[str] = set()
        for piece in (piece for load in job.loads for piece in load):
            for key in (result_key(piece.cell.settings, call) for call in piece.cell.calls.values()):
                stored |= {
                    entry for entry, _, _ in cover(self.plan.stock.get(key, ()), piece.start, piece.stop) if entry
                }
                after |= {
                    str(e.path) for e in self._coming.get(key, ()) if e.start < piece.stop and piece.start < e.stop
                }
        name, count = job.study.name, len(self.plan.gatherings[job.study.name])
        message = f"Gather study {name}" + f", part {i + 1} of {count}" * (count > 1)
        order = Order("gather", message, job.seconds, cost.gathering_bytes(), sorted(after), plugins=self._plugins)
        work = {
            "code": simulation_code(),
            "stored": [entry.as_list() for entry in stored],
            "baselines": job.study.baselines,
            "loads": [[piece.as_dict() for piece in load] for load in job.loads],
        }
        number = list(self.plan.studies).index(name) + 1  # a name might not be safe on a remote command line
        return str(receipt_of(order.write(self.folder / f"gather-{number}.{i + 1}.json", work)))


def files_of(plan: Plan, study: str) -> list[str]:
    return [
        str(plan.results / study / name) for name in (*FILES, *(f for item in plan.items[study] for f in item.files))
    ]


def _keys(study: Study) -> Iterator[str]:
    return (result_key(cell.settings, call) for cell in study.cells for call in cell.calls.values())
