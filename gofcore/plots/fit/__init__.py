"""The pictures of one fit beside its data."""
