"""Recordings in their many formats, read into one form and grouped by sensor."""
