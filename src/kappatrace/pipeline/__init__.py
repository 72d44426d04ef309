"""Whether a file of the workflow is current, and why not. Private."""
