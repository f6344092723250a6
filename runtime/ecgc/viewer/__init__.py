"""This package is the web viewer. Its routes serve its own page, and are not a public interface."""
