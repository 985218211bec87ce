"""Where can the true distribution function lie?"""

from gofcore.analysis.bands.band import confidence_band

__all__ = ["confidence_band"]
