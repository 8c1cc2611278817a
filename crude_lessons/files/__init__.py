"""Reading and writing plant and schedule files."""
