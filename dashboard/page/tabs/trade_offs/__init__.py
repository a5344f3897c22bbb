"""Trade-offs: what do robustness, more sites and more failures cost?"""

from dashboard.page.tabs.trade_offs import curves, robustness

ANSWERS = {"trade-offs": curves.answer, "robustness": robustness.answer}
