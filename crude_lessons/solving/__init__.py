"""`solve` and `sweep`: the request, the slot count, progress, the diagnosis and the result."""
