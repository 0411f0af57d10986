"""What noise a picture has, judged from the picture alone, and which steps would remove it."""

from imgcore.measure.noise.estimate import Noise, Survey, estimate_noise

__all__ = ["Noise", "Survey", "estimate_noise"]
