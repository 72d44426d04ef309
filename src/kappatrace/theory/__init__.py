"""Equations to numbers. Never imports the simulation. Private."""
