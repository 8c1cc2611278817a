"""The priority-slot model in cvxpy, with one function per constraint family."""
