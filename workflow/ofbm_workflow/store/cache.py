"""Keep every simulated result, so that no job computes one twice. Deleting the store costs only time.

A file lies at `store/{code}/n{N}/{first}-{last}.{digest}.parquet`, so that a job opens only those that can serve it.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from ..config.settings import Settings
from ..digests import digest
from ..methods.calls import Call
from ..methods.returns import Values
from .batches import Computed, copy_results, read_results, write_results
from .results import Result, result_key

HELD_VALUES = 4_000_000  # that may wait to be stored, which is about 100 MB
_ROW_OVERHEAD, _FIELD_OVERHEAD = 30, 15  # a dict and an entry of it take as much memory as this many numbers


@dataclass(frozen=True)
class Store:
    """The results that one version of the project's code has made."""

    root: Path
    code: str

    @property
    def folder(self) -> Path:
        return self.root / self.code

    def files(self) -> list[Path]:
        return sorted(self.folder.glob("n*/[!.]*.parquet"))

    def files_of_other_code(self) -> list[Path]:
        """Return the files of other releases, and those from before an edit of the project or of its libraries."""
        return sorted(path for path in self.root.glob("*/**/[!.]*.parquet") if not path.is_relative_to(self.folder))

    def holds_only_other_code(self) -> bool:
        return not self.folder.exists() and bool(self.files_of_other_code())

    def find(self, versions: Mapping[str, str], n_samples: int, start: int, stop: int) -> dict[str, list[Result]]:
        """Return the results that may hold some of these replicates, for each key that has its version here."""
        files = []
        for path in sorted(self.folder.glob(f"n{n_samples}/[0-9]*-[0-9]*.*.parquet")):
            first, last = map(int, path.name.partition(".")[0].split("-"))
            if first < stop and start <= last:
                files.append(path)
        found: dict[str, list[Result]] = {key: [] for key in versions}
        for path in files:  # one by one, since most of what they hold may belong to other cells
            for key, results in read_results([path]).items():
                if key in found:
                    found[key] += [result for result in results if result.version == versions[key]]
        return found

    def keep_only(self, path: Path, kept: list[Result]) -> None:
        """Cut a file down to these results. They get a new name, so that a job with the old footer is not misled."""
        if kept:
            copy_results(path.with_name(_file_name(kept)), [(result, result.start, result.stop) for result in kept])
        path.unlink()


class Writer:
    """Results as they are computed, until they are written to the store."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self.discard()

    def discard(self) -> None:
        self._held: list[Computed] = []
        self._latest: dict[str, Computed] = {}  # by key
        self._n_values = 0

    @property
    def is_full(self) -> bool:
        return self._n_values > HELD_VALUES

    def add(self, settings: Settings, call: Call, version: str, replicate: int, values: Values, seconds: float) -> None:
        key = result_key(settings, call)
        latest = self._latest.get(key)
        if latest is None or latest.stop != replicate:
            latest = Computed(settings, call, version, replicate)
            self._held.append(latest)
            self._latest[key] = latest
        latest.rows.append(values)
        if len(latest.rows) == 2:  # the first call may have loaded or compiled code, so it counts as the second does
            latest.seconds = seconds
        latest.seconds += seconds
        n_numbers = sum(getattr(value, "size", 0) for value in values.values())
        self._n_values += _ROW_OVERHEAD + _FIELD_OVERHEAD * len(values) + n_numbers

    def flush(self) -> None:
        """Write what is held, as one more file for each sample size."""
        by_size = defaultdict(list)
        for each in self._held:
            if each.rows:
                by_size[each.settings.n_samples].append(each)
        self.discard()
        for n_samples, results in by_size.items():
            write_results(self._store.folder / f"n{n_samples}" / _file_name(results), results)


def _file_name(results: Iterable[Result | Computed]) -> str:
    contents = [(each.start, each.stop, each.key, each.version) for each in results]
    first = min(start for start, *_ in contents)
    stop = max(stop for _, stop, *_ in contents)
    return f"{first}-{stop - 1}.{digest(contents)}.parquet"
