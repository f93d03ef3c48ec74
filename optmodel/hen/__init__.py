"""Heat recovery: targets, networks of heat exchangers, and the warm-water system."""
