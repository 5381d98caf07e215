"""A test and a clustering that give the same answer for Y and for A·Y. docs/invariant.md has the mathematics."""
