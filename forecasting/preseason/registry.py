"""Every pre-season model. Of models that tie, the one listed first is chosen."""

from forecasting.preseason import naive

MODELS = (naive.LLY, naive.THREE_YRA, naive.RAT1, naive.RAT3)
