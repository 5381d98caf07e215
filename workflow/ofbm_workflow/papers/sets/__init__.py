"""The sets of figures and tables that a study chooses with `outputs`, one in each file."""
