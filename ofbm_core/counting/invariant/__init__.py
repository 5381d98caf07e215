"""Test and cluster in a way that gives the same answer for Y and for A·Y. docs/invariant.md has the evidence."""
