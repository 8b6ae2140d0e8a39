"""Where a tagged stock was and what each fishery took: the Humptulips state-space model."""
