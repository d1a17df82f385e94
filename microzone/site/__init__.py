"""The ground's quantities, site terms, the site model and microzones."""
