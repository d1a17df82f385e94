"""A project's inputs, fitted: its ground, its events, and its layers at any places."""
