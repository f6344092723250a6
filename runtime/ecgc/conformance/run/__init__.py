"""The conformance run: generated properties, damaged files and samples, for any format."""
