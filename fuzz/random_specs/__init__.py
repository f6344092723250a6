"""This package makes specs at random, and checks what the compiler makes of them."""
