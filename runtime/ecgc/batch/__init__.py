"""Many files, on local workers or a Dask cluster.

Workers write into a hidden folder. The coordinator notes their work in the manifest, and only then moves it
into place. So whatever is in the output is in the manifest, and what the manifest lists in vain is redone.
"""
