"""Each file here is a set of figures and tables, which a study chooses with `outputs`."""
