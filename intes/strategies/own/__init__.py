"""Users' own optimisers, held to the rules that the built-in ones keep."""
