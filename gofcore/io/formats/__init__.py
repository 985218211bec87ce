"""Files that are not delimited text, one module a format."""
