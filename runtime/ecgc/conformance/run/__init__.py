"""This package is `ecgc conformance`, which tests any format on generated, damaged and real files."""
