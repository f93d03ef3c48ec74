"""How large to build: every size tried is run through the whole horizon."""
