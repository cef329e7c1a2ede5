"""The experiments: their settings, instances, runs and summaries."""
