"""What every folder shares: errors, labels, input checks and results. None of it is public."""
