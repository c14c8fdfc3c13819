"""A result folder: its database, its logs and what its runs mean."""
