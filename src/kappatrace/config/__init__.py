"""From YAML to checked settings, and from those to typed sections. Private."""
