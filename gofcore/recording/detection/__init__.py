"""Find out from the values how they were recorded, and what about them may mislead."""
