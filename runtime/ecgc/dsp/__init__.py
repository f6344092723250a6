"""Work on samples, whatever format they came from."""
