"""This package loads public ECG databases with their labels, and simulates ECGs."""

from ecgc.datasets.entries import Dataset, Entry
from ecgc.datasets.loaders import but_pdb, isp, ludb, mitdb, ptbxl, qtdb
from ecgc.datasets.simulator import simulate, simulate_labelled

__all__ = [
    "Dataset",
    "Entry",
    "but_pdb",
    "isp",
    "ludb",
    "mitdb",
    "ptbxl",
    "qtdb",
    "simulate",
    "simulate_labelled",
]
