"""Data models, one realization, and one job."""
