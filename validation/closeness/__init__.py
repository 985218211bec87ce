"""How often the claims of ε* hold."""
