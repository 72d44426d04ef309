"""Which files the workflow makes, from what, and when they are out of date. Private."""
