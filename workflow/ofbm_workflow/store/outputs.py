"""Remove the files that a step wrote in an earlier run, and that no rule makes any more."""

from collections.abc import Collection
from pathlib import Path

from ofbm_io.files import write_text


def replace_listed(listing: Path, names: Collection[str]) -> None:
    """Note that a step now writes these files in the listing's folder, and remove the others that it listed before."""
    folder = listing.parent
    earlier = listing.read_text(encoding="utf-8", errors="replace").splitlines() if listing.is_file() else []
    for name in set(earlier) - set(names):
        is_inside = not Path(name).is_absolute() and ".." not in Path(name).parts  # whatever the listing says
        if is_inside and (folder / name).is_file():
            (folder / name).unlink()
    write_text(listing, "\n".join(names))
