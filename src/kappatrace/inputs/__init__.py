"""Configs, degree tables and edge lists to checked objects. Private."""
