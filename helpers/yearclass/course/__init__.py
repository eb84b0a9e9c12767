"""What the `yearclass` command does: hand out, serve and export the lessons, and report."""
