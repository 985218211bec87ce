"""What each column is for. `survey.Survey` decides; each other module weighs some evidence."""
