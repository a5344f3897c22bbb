"""The page's tabs and views, by the names that links give them."""

VIEWS = {"normal": "Normal day", "worst": "Worst case", "both": "Side by side"}
CURVES = {"rho": "Weight (ϱ)", "p": "Sites (p)", "k": "Failures (k)"}
TOOLS = {"site": "Fail sites", "circle": "Place a circle", "road": "Close roads"}
# Each tab's questions. It opens on the first.
TABS = {
    "Plan": {"plan": "Where to open", "network": "Today's network", "rules": "Rules"},
    "Stress test": {
        "what-if": "What if?",
        "weak-points": "Weak points",
        "who-suffers": "Who suffers?",
        "harden": "Harden",
    },
    "Trade-offs": {
        "trade-offs": "Curves",
        "moves": "Moves",
        "budget": "Budget",
        "fewest": "Fewest sites",
        "robustness": "Robust or classic?",
    },
    "Compare": {"compare": "Compare"},
    "Solver": {"solver": "Solver"},
    "Data": {"data": "Data"},
}
TAB_OF = {question: tab for tab, questions in TABS.items() for question in questions}
# Every value that a link's `question` may have.
QUESTIONS = tuple(TAB_OF)
