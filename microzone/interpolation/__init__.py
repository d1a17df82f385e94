"""Values at stations to values anywhere. It knows nothing of what the values are."""
