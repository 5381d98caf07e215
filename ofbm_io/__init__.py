"""What the analysis and the workflow share for reading text, and for writing files, pages and figures.

It is internal, and may change.
"""
