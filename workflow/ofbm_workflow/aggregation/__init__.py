"""Turn a study's stored replicates into its tables.

First, each gathering job (`gather.py`) reads a part of the replicates, takes their decisions at each α, and leaves
their rows and their sums. Then one job (`collect.py`) joins the rows into the large tables, and adds the sums up into
the summary and the contrasts. The planner uses the same sums to see whether a cell has reached its `precision`, or a
search its target.
"""
