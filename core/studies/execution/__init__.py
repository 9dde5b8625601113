"""Running a study, and summing it up."""
