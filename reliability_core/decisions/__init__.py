"""From a predictive distribution to the spares to stock and the age at which to replace."""
