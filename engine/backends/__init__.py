"""Three ways to simulate runs, which all give the same integers."""
