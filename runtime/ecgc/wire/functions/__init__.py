"""The functions that the expressions of a spec can call. Unlike a codec, each works in one direction only."""
