"""From the text of a spec to an experiment."""
