"""A family whose location, and perhaps spread, depends on other columns."""
