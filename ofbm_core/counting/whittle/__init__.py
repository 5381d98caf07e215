"""The spectral (Whittle) likelihood of Y = W X, its tests, and the Cramér-Rao bound. See docs/whittle.md."""
