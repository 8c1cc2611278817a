"""Plants and schedules: what they hold, their checks, and their files."""
