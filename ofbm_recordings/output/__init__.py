"""What the analysis and the workflow share to write files, pages and figures."""
