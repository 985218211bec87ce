"""The built-in families with one component."""
