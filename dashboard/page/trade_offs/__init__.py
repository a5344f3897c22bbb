"""Trade-offs: what do robustness, more sites, more moves and a budget buy?"""

from dashboard.page.trade_offs import budget, curves, fewest, moves, robustness

ANSWERS = {
    "trade-offs": curves.answer,
    "moves": moves.answer,
    "budget": budget.answer,
    "fewest": fewest.answer,
    "robustness": robustness.answer,
}
