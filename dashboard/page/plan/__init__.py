"""Plan: where should the sites be, and how does that compare with today?"""

from dashboard.page.plan import overview, rules, today

ANSWERS = {"plan": overview.answer, "network": today.answer, "rules": rules.answer}
