"""De-identification, and the search for what it may have missed."""
