"""Durations, times of day and timestamps, and the gaps between events."""
