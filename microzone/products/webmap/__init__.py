"""index.html: a web map that works from disk, without a network."""
