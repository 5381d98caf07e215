"""Draw the README's picture: hidden sources, the channels that mix them, and what tells their exponents apart."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import ofbm_core as ofbm
from ofbm_io.style import colour, theme

HURST, GROUPS = [0.3, 0.3, 0.8], [0, 0, 1]

sources = ofbm.MultivariateFBM(HURST).sample(2**15, rng=3) / 1000 ** np.array(HURST)
channels = sources @ ofbm.random_mixing("orthogonal", 3, rng=1).T
demixed = ofbm.analyze(channels).sources()
fit = ofbm.estimate_hurst(demixed / np.diff(demixed, axis=0).std(axis=0), (2, 9), estimator="univariate", n_resamples=0)
assert fit.octaves is not None and fit.log_spectrum is not None

with theme():
    figure = Figure((8, 1.9), layout="constrained")
    hidden, recorded, diagram = figure.subplots(1, 3)
    for k, group in enumerate(GROUPS):
        hidden.plot(sources[:1000, k] - sources[:1000, k].mean() - 3 * k, color=colour(group), linewidth=0.5)
        hidden.text(1020, -3 * k, f"H = {HURST[k]}", color=colour(group), va="center")
        recorded.plot(channels[:1000, k] - channels[:1000, k].mean() - 3 * k, color="0.3", linewidth=0.5)
        diagram.plot(fit.octaves, fit.log_spectrum[:, k], color=colour(group), marker="o")
    hidden.set(title="Three hidden sources", xlabel="Time", xticks=[], yticks=[])
    recorded.set(title="are recorded as mixtures.", xlabel="Time", xticks=[], yticks=[])
    diagram.set(title="Demixed, they show two slopes.", xlabel="Scale (octave)", ylabel="log variance", yticks=[])
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=130)
