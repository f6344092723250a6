"""The readers, writers, checksums and tag lists that parsers and builders of binary layouts call."""
