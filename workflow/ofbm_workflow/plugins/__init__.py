"""Load the files of functions that users write, find their inputs, and run them where they see only those."""
