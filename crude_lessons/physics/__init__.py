"""What really happens under a schedule. No solver, and nothing from the model, is used here."""
