"""How often true models are rejected."""
