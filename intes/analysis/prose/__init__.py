"""Numbers, rankings and warnings in words."""
