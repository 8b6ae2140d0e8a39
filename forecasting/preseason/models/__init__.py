"""A module for each kind of pre-season model."""
