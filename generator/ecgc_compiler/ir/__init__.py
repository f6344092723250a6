"""The typed intermediate representation that the loader makes, the passes complete and the back ends read."""
