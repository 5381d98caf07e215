"""Turn studies into jobs that do only what the store lacks."""
