"""Many trials on one picture: sweeps over filters, and the search for a parameter's best value."""
