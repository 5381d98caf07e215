"""The ways in: the `ofbm` command, the Snakefile's start, and a job's."""
