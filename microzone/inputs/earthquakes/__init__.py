"""Ruptures, observations, flatfiles and the hazard on rock."""
