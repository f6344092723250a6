"""The public functions that join reading, writing, de-identification, analysis and paper."""
