"""The ground: class statistics, the blend, site terms and amplification."""
