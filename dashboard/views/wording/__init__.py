"""Plain sentences and figures, shared by the page, the command line and the report.

Everything here is plain text that may hold users' names: escape it where it is shown.
"""

from dashboard.views.wording.figures import Figure, key_figures, weighted_cost
from dashboard.views.wording.names import display_names, listing, site_list
from dashboard.views.wording.numbers import (
    amount,
    change,
    demand_text,
    percent,
    total_text,
    total_unit,
    trip_text,
)
from dashboard.views.wording.plan import (
    caveats,
    cost_measure,
    failure_sentence,
    normal_sentence,
    plan_sentence,
    proof,
    situation,
    struck_demand,
)
from dashboard.views.wording.questions import (
    comparison_sentence,
    curve_sentence,
    hardship_sentence,
    protection_sentence,
    rating_sentence,
    robustness_sentence,
    rules_sentence,
    trade_off_sentence,
    weak_points_sentence,
    what_if_sentence,
)

__all__ = [
    "Figure",
    "amount",
    "caveats",
    "change",
    "comparison_sentence",
    "cost_measure",
    "curve_sentence",
    "demand_text",
    "display_names",
    "failure_sentence",
    "hardship_sentence",
    "key_figures",
    "listing",
    "normal_sentence",
    "percent",
    "plan_sentence",
    "proof",
    "protection_sentence",
    "rating_sentence",
    "robustness_sentence",
    "rules_sentence",
    "site_list",
    "situation",
    "struck_demand",
    "total_text",
    "total_unit",
    "trade_off_sentence",
    "trip_text",
    "weak_points_sentence",
    "weighted_cost",
    "what_if_sentence",
]
