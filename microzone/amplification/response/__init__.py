"""One-dimensional site response: vertical SH waves through layers on an elastic half-space."""
