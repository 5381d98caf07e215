"""From stored replicates to decisions, summaries and contrasts."""
