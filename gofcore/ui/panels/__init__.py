"""The parts of pages and of the sidebar."""
