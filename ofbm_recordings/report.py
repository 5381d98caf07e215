"""An analysis as its user holds it: findings that can present themselves."""

from pathlib import Path

from ofbm_io.files import PAGE_START, check_may_replace, write_text

from .analysis.result import AnalysisValues
from .summary import write_summary


class Analysis(AnalysisValues):
    """What `analyze` found in a recording of M channels. Print it for a summary.

    Attributes:
        source: The file's name, or "data".
        verdict: The number of exponents, whether it is firm, and their intervals.
        n_samples: The length that was analysed, after any padding is cut.
        channels: The names of the M channels that were analysed.
        excluded: The names of those that were left out. `warnings` says why.
        channel_exponents: For each channel alone: `hurst`, its interval from `low` to `high`, the range that all
            channels share, and whether it follows a `power_law` there.
        trends: The channels from whose increments a clear, straight trend was taken out.
        cycles: For each cycle that was removed: its `period` in samples, and the `channels` that show it.
        regimes: For each range of scales with a power law of its own: the range, and the channels' `exponents`.
        noise: For each channel with measurement noise, its share of the increments' variance. Averaging before
            sampling makes it negative.
        advice: Options that suit these data better.
        octaves: The first and the last octave of the wavelet methods. The verdict has its own.
        fits: A `HurstFit` for each of `eigen_bc`, `eigen` and `univariate`, unless the data are too short for them.
        tests: The result of each test of equality, by name.
        clusters: The result of each clustering, by name.
        unmixing: The matrix whose rows turn the channels into the sources, or None if there is no count.
        windows: A DataFrame of the estimates in each sliding window, or None.
        settings: The options that were used, and the reason for the octaves.
        notes: How the data were read.
        warnings: What to beware of.
        workings: The steps behind these results. They are internal, and may change.

    Examples:
        >>> import ofbm_core as ofbm
        >>> y = ofbm.MultivariateFBM([0.5, 0.5, 0.8]).sample(2**14, rng=0)
        >>> result = ofbm.analyze(y)
        >>> [round(each.hurst, 2) for each in result.verdict.exponents]
        [0.5, 0.79]
        >>> result.sources().shape
        (16384, 3)
    """

    def write_report(self, path: str | Path) -> None:
        """Write one self-contained HTML page, with the verdict and the figures.

        Args:
            path: The file to write. One that exists is replaced only if it is a page.
        """
        from .page import write_page  # matplotlib is slow to import

        check_may_replace(path, PAGE_START)
        write_text(path, write_page(self))

    def __repr__(self) -> str:
        return write_summary(self)
