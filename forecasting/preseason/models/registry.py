"""The pre-season models that need no settings. Of models that tie, the first listed is chosen."""

from forecasting.preseason.models import dynamic, naive, ricker, sibling

MODELS = (
    *naive.MODELS,
    sibling.model(),
    ricker.MODEL,
    dynamic.LOCAL_LEVEL,
    dynamic.DRIFTING_SIBLING,
    dynamic.REGIONAL,
    dynamic.SPAWNER,
)
