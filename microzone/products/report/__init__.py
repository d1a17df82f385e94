"""report.pdf, and its map sheets as PNG."""
