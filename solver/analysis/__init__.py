"""Answers to a planner's questions. Sites are ids, and costs are totals, as in `solve`.

Every analysis keeps the contract of `solver.analysis.session`. Front ends import from here alone.
"""

from solver.analysis.best_number import CheapestNumber, budget_curve, cheapest_number
from solver.analysis.building import BuildOrder, BuildStep, build_order
from solver.analysis.circles import Unplanned, sites_in, unplanned_threats, worst_circle
from solver.analysis.comparison import (
    Changes,
    Comparison,
    Moves,
    changes_of,
    compare,
    moves,
    relative_change,
)
from solver.analysis.curves import (
    Curve,
    CurvePoint,
    cost_by_k,
    cost_by_p,
    moves_curve,
)
from solver.analysis.equity import (
    Hardship,
    HitTown,
    coverage,
    coverage_curve,
    usual_limit,
    usual_reach,
    who_suffers,
)
from solver.analysis.fewest import Fewest, FewestProgress, fewest_sites
from solver.analysis.figures import (
    SiteLoad,
    Trips,
    added_demand,
    left_out,
    main_sites,
    site_loads,
    town_trips,
    trips,
    without_route,
)
from solver.analysis.fortification import (
    Fortification,
    FortificationCurve,
    fortification_curve,
    fortify,
)
from solver.analysis.groups import Breakdown, Group, by_group
from solver.analysis.hazards import (
    EventImpact,
    Impact,
    event_impact,
    event_impacts,
    fail_hazard,
    impact_of,
)
from solver.analysis.longest import LongestTrip, longest_trip
from solver.analysis.out_of_reach import OutOfReachError
from solver.analysis.reach import attainable_reach, suggested_reach
from solver.analysis.road_ranking import CriticalRoads, RoadDamage, critical_roads
from solver.analysis.robustness import Payoff, Robustness, payoff, price_of_robustness
from solver.analysis.sensitivity import (
    Choices,
    Firmness,
    SiteFirmness,
    Substitute,
    Substitutes,
    Variation,
    choices,
    firmness,
    substitutes,
)
from solver.analysis.session import EXACT_GAP, is_below, is_proven, replay, solve_further, total_of
from solver.analysis.threat_table import Threat, ThreatRow, ThreatTable, plans_against_threats
from solver.analysis.trade_offs import Piece, TradeOff, trade_off
from solver.analysis.weakness import (
    Damage,
    FailureSet,
    Protection,
    WeakPoints,
    WorstFailures,
    best_protection,
    site_damage,
    weak_points,
    worst_failures,
)
from solver.analysis.what_if import Rating, RuleCost, cost_of_rules, fail_sites, rate_network
from solver.methods.first_answer import first_answer
from solver.model.failure import Circle, Failure

# The name under which `Failure` was first released.
Hazard = Failure

__all__ = [
    "EXACT_GAP",
    "Breakdown",
    "BuildOrder",
    "BuildStep",
    "Changes",
    "CheapestNumber",
    "Choices",
    "Circle",
    "Comparison",
    "CriticalRoads",
    "Curve",
    "CurvePoint",
    "Damage",
    "EventImpact",
    "Failure",
    "FailureSet",
    "Fewest",
    "FewestProgress",
    "Firmness",
    "Fortification",
    "FortificationCurve",
    "Group",
    "Hardship",
    "Hazard",
    "HitTown",
    "Impact",
    "LongestTrip",
    "Moves",
    "OutOfReachError",
    "Payoff",
    "Piece",
    "Protection",
    "Rating",
    "RoadDamage",
    "Robustness",
    "RuleCost",
    "SiteFirmness",
    "SiteLoad",
    "Substitute",
    "Substitutes",
    "Threat",
    "ThreatRow",
    "ThreatTable",
    "TradeOff",
    "Trips",
    "Unplanned",
    "Variation",
    "WeakPoints",
    "WorstFailures",
    "added_demand",
    "attainable_reach",
    "best_protection",
    "budget_curve",
    "build_order",
    "by_group",
    "changes_of",
    "cheapest_number",
    "choices",
    "compare",
    "cost_by_k",
    "cost_by_p",
    "cost_of_rules",
    "coverage",
    "coverage_curve",
    "critical_roads",
    "event_impact",
    "event_impacts",
    "fail_hazard",
    "fail_sites",
    "fewest_sites",
    "firmness",
    "first_answer",
    "fortification_curve",
    "fortify",
    "impact_of",
    "is_below",
    "is_proven",
    "left_out",
    "longest_trip",
    "main_sites",
    "moves",
    "moves_curve",
    "payoff",
    "plans_against_threats",
    "price_of_robustness",
    "rate_network",
    "relative_change",
    "replay",
    "site_damage",
    "site_loads",
    "sites_in",
    "solve_further",
    "substitutes",
    "suggested_reach",
    "total_of",
    "town_trips",
    "trade_off",
    "trips",
    "unplanned_threats",
    "usual_limit",
    "usual_reach",
    "weak_points",
    "who_suffers",
    "without_route",
    "worst_circle",
    "worst_failures",
]
