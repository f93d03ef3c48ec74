"""The kinds of study, and the one path that each takes from instance to result."""
