"""This package says what a spec's expressions, steps and codecs mean, for the passes and back ends."""
