"""Turn a study's batches into its tables.

`gather.py` reads as many replicates as fit in memory, takes their decisions at each α, and sums them. `summarise.py`
joins their rows into the large tables, and adds the sums up into the summary and the contrasts. The same sums show
whether a cell has reached its `precision`, or a search its target.
"""
