"""Turn a config into the jobs of Snakemake's rules: their files, their keys and their settings.

All of this follows from the config and the plugins' text. Nothing here opens a result or calls a user's function.
"""
