"""The dip test that the estimates have one mode."""

from ofbm_core import TestResult, dip_test
from ofbm_core.limits import MAX_COMPONENTS

from .sample import Sample
from .seam import BOOTSTRAP, provide


@provide.test(
    **BOOTSTRAP | {"components": (4, MAX_COMPONENTS), "seconds": lambda shape: 4e-6 * shape.resamples},
    least_pvalue=lambda shape: 1 / (shape.resamples + 1),
)
def dip(sample: Sample) -> TestResult:
    return dip_test(sample.fit)
