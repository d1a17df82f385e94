"""What every package shares: grids, coordinates, stations, measures, kinds of layer, and file writers."""
