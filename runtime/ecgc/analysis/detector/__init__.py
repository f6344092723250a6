"""This package is the QRS detector. docs/models.md describes its stages.

Every stage looks a bounded time ahead and back, on a grid that counts from the recording's first sample. So a
stretch with enough margin gives the beats that the whole would: chunks, threads and streams all agree.
"""
