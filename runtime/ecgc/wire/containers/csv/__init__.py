"""This package reads and writes CSV and other delimited tables, as people and their programs save them."""
