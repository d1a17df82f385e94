"""Station values from field recordings and borehole logs."""
