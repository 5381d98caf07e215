"""Write and read the files that hold results: simulated batches, and each study's tables."""
