"""The geology map in each of its formats, and the table of its classes."""
