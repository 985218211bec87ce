"""Does the model fit? The tests and their verdict."""
