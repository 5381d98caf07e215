"""One module for each set of outputs. A function takes StudyResults, and returns a Figure or a table."""
