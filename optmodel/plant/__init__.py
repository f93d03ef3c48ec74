"""Heat plants: how to run them."""
