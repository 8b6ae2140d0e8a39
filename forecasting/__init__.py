"""The statistics: arrays and frozen dataclasses in, distributions out."""
