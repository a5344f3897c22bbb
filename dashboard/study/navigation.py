"""The page's tabs and views, by the names that links give them."""

VIEWS = {"normal": "Normal day", "worst": "Worst case", "both": "Side by side"}
COLOURS = {"site": "Site", "time": "Trip", "change": "Change from today"}
CURVES = {"rho": "Weight (ϱ)", "p": "Sites (p)", "k": "Failures (k)"}
TOOLS = {
    "site": "Fail sites",
    "circle": "Place a circle",
    "road": "Close roads",
    "area": "Draw an area",
    "event": "Events",
}
# Each tab's questions, one view for each. A tab opens on its first.
TABS = {
    "Plan": {"plan": "Plan"},
    "Stress test": {
        "what-if": "What if?",
        "weak-points": "Weak points",
        "who-suffers": "Who suffers?",
    },
    "Trade-offs": {"how-many": "How many sites?", "price-of-safety": "Price of safety"},
    "Compare": {"compare": "Compare"},
    "How sure?": {"choices": "Choices", "solver": "Solver"},
    "Data": {"data": "Data"},
}
TAB_OF = {question: tab for tab, questions in TABS.items() for question in questions}
# Questions that open a view on one of its parts, each with that view.
PARTS = {
    "network": "plan",
    "rules": "plan",
    "harden": "weak-points",
    "weak-sites": "weak-points",
    "weak-roads": "weak-points",
    "moves": "how-many",
    "budget": "how-many",
    "fewest": "how-many",
    "robustness": "price-of-safety",
    "trade-offs": "price-of-safety",
}
# Every value that a link's `question` may have.
QUESTIONS = (*TAB_OF, *PARTS)


def view_of(question: str, curve: str) -> str:
    """The one of the ten views that answers a link's `question`. It is a key of `TAB_OF`."""
    if (question, curve) == ("trade-offs", "p"):
        return "how-many"
    return PARTS.get(question, question)
