"""The files that hold results: simulated batches, and each study's tables."""
