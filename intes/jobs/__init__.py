"""The four public jobs, each from start to end: minimize, run, report and solve."""
