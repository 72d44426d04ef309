"""The onset model on trees (docs/onset.md). Private."""
