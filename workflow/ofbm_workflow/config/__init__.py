"""From a config file to checked, typed studies."""
