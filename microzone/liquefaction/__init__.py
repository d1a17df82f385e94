"""Liquefaction: at a borehole by two published methods, and on the map."""
