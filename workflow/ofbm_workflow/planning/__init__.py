"""From studies and the store to jobs that do only what is missing."""
