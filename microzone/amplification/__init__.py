"""How the ground amplifies motion: the published relations, the T1-Gp spectrum and softening."""
