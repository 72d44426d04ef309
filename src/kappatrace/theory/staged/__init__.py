"""Latency, stages and a tracing delay on trees. Private."""
