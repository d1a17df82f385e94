"""Damage to buildings: their stock in each cell, and how many of them the shaking is expected to damage."""
