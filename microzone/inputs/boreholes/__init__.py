"""Boring logs, cone tests and velocity profiles."""
