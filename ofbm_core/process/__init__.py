"""The process: correlated fractional Brownian motions that are mixed, whether they exist, and how they are drawn."""
