"""Eleven lessons on goodness of fit: one idea and one picture at a time."""

from gofcore.ui.lessons import course

course.draw()
