"""Compute realizations, and make a batch of them."""
