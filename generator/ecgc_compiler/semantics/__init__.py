"""What the expressions, steps and codecs of a spec mean, which several passes and back ends ask."""
