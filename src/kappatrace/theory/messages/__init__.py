"""Message passing on the configuration model. Private."""
