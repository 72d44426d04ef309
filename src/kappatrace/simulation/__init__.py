"""Random events to case tables to estimates. Never imports the theory. Private."""
