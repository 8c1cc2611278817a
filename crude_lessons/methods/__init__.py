"""Ways to turn the model into a schedule, one to a file."""
