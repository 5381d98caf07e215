"""Where a power law holds, and what can then be said about the number of exponents."""
