"""Read recordings from the files that people have."""
