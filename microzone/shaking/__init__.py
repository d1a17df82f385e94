"""Earthquakes: distances, ground-motion models and conditioning on observations."""
