"""One file a lesson, with its numbers and figures. Its prose and controls are in ui/lessons."""
