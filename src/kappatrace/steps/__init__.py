"""From a section of the config to a tidy table, with a module for each family of figures. Private.

A step imports theory or simulation inside its function. So its job loads only that, and only an
edit to that makes its table stale.
"""
