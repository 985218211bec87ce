"""The numbers and figures of the lessons and the power lab."""
