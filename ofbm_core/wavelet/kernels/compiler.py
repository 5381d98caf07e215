"""Compile kernels, with a disk cache that concurrent jobs on unlike machines can share."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from llvmlite import binding

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}


def has_wide_registers() -> bool:
    """Return whether the code will be compiled for AVX-512."""
    return "+avx512f" in _features().split(",")


def helper(function: Callable[..., Any], *, counted: bool = False) -> Any:
    """Compile a function that only kernels call. Only one that allocates needs its references `counted`."""
    options: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": counted, **_OPTIONS}
    return numba.njit(**options)(function)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, always with the same argument types."""
    directory = cache_directory()
    config: Any = numba.config
    previous = config.CACHE_DIR
    config.CACHE_DIR = str(directory)
    try:
        return numba.njit(cache=directory is not None, **_OPTIONS)(function)
    finally:
        config.CACHE_DIR = previous


@cache
def cache_directory() -> Path | None:
    """Return a writable folder for this source, compiler and processor, or None to compile in each process.

    Numba renames its files into place, but numbers them per function, and watches only the function's own
    source file. With one folder per variant, racing writers write the same code and no entry goes stale.
    """
    variant = [sys.version, numba.__version__, binding.get_host_cpu_name(), os.getenv("NUMBA_CPU_NAME", "")]
    variant.append(_features())
    variant += [path.read_text(encoding="utf-8") for path in sorted(Path(__file__).parent.glob("*.py"))]
    name = hashlib.sha256("\n".join(variant).encode()).hexdigest()[:16]
    for root in (os.getenv("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir("ofbm")):
        if root:
            directory = Path(root, name)
            try:
                directory.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=directory).close()
            except OSError:
                continue
            return directory
    return None


def _features() -> str:
    chosen: str | None = getattr(numba.config, "CPU_FEATURES", None)
    return binding.get_host_cpu_features().flatten() if chosen is None else chosen
