"""Cooperation against the benefit, at a finite intensity of selection."""

from .asking import cooperation_curve
from .result import CooperationCurve

__all__ = ["CooperationCurve", "cooperation_curve"]
