"""Tables to figures. Solves and simulates nothing. Private."""
