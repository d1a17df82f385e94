"""The public functions and classes, which `microzone` exports. Their numerical imports wait for the call."""
