"""The estimators, tests, clusterings and data models that a study can run. Each file has a family of them."""

import pkgutil
from importlib import import_module

from .sample import Sample
from .seam import register

__all__ = ["Sample", "register"]

for _module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
