"""Safe life and failure rate from a few lognormal lives, and the planning of further tests."""

from relbayes.safelife.bounds import (
    SafeLife,
    SafeLifeComparison,
    compare_safe_lives,
    predictive_life,
    safe_life,
)
from relbayes.safelife.demonstration import (
    DemonstrationPlan,
    demonstration_length,
    demonstration_size,
    demonstration_time,
)
from relbayes.safelife.planning import Outlook, forecast_safe_life, plan_specimens, specimens_needed
from relbayes.safelife.rates import FailureRate, UsableHours, failure_rate
from relbayes.safelife.rules import THREE_SIGMA, SafeLifeRule

__all__ = [
    "THREE_SIGMA",
    "DemonstrationPlan",
    "FailureRate",
    "Outlook",
    "SafeLife",
    "SafeLifeComparison",
    "SafeLifeRule",
    "UsableHours",
    "compare_safe_lives",
    "demonstration_length",
    "demonstration_size",
    "demonstration_time",
    "failure_rate",
    "forecast_safe_life",
    "plan_specimens",
    "predictive_life",
    "safe_life",
    "specimens_needed",
]
