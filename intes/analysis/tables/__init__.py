"""The tables: as pandas frames, in colour and as LaTeX."""
