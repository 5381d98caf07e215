"""Turn a config file into checked, typed studies."""
