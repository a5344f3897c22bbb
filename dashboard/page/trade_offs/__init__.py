"""Trade-offs: what do more sites or moves buy, and what does safety cost?"""

from dashboard.page.trade_offs import how_many, safety

ANSWERS = {"how-many": how_many.answer, "price-of-safety": safety.answer}
