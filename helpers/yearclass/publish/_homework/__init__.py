"""Set homework with other numbers for each student, and mark it."""
