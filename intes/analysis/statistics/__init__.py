"""From runs to their statistics and a ranking."""
