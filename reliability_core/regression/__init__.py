"""Units that are not alike: one proportional-hazards regression, its tests and its posterior."""
