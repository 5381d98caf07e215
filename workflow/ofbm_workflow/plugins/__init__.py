"""Load the files of functions that users write, and know what their results depend on."""
