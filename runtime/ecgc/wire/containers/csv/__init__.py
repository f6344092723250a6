"""Tables of numbers in text, as people and their programs save them."""
