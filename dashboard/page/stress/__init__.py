"""Stress test: what breaks the plan, who suffers, and what is worth protecting?"""

from dashboard.page.stress import weak_points, what_if, who_suffers

ANSWERS = {
    "what-if": what_if.answer,
    "weak-points": weak_points.answer,
    "who-suffers": who_suffers.answer,
}
