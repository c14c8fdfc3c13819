"""Other people's IOHprofiler and COCO logs: read, kept, and set beside our own runs."""
