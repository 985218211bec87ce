"""Special functions and samplers that keep their digits and their speed."""
