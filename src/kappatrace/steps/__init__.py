"""The computations behind each result table. Private."""
