"""From a stock's data to the results that a working group looks at."""
