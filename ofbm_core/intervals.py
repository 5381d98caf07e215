"""The width of the project's intervals, all of which are at 95%."""

Z95 = 1.959964  # standard errors in half of such an interval
