"""The reader on odd files and on ordinary ones."""
