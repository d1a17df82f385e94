"""Users' files to clean, typed values."""
