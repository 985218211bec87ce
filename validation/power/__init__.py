"""How often wrong models are rejected."""
