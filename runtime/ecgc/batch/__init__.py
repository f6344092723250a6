"""This package converts many files, on local worker processes or on a Dask cluster.

Workers write into a hidden staging folder. The coordinator records their work in the manifest, and only then
moves it into place. So every output is in the manifest, and a listed output that is missing is redone.
"""
