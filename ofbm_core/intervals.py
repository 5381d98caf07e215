"""Every interval of this project is at 95%."""

Z95 = 1.959964  # standard errors in half of such an interval
