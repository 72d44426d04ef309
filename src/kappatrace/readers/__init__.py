"""From users' files to a graph or a degree law. Private."""
