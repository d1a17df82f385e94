"""Hold-out schemes, baselines and scores."""
