"""How good is the network we have?"""

from dataclasses import replace

import streamlit as st

from dashboard.page.questions.beside import plan_figures
from dashboard.page.questions.details import plan_details
from dashboard.page.questions.sites import set_sites, site_picker, toggler
from dashboard.page.visit import Visit
from dashboard.study.settings import site_rows
from dashboard.views import wording
from solver.analysis import Rating, rate_network

_HINT = "Click a town to open or close a site"
_INVITATION = (
    "How good is the network you have? Click the towns that have a site today, or pick them below."
)


def answer(visit: Visit) -> None:
    network, request = visit.network, visit.request
    sites = tuple(sorted(site_rows(network, visit.settings.open)))
    view = visit.choose_view(single=True)
    with visit.stage.controls:
        site_picker(network, "open", "Sites that are open today")
        st.button("Clear", on_click=set_sites, args=("open", ()), disabled=not sites)
    rating: Rating | None = None
    if sites:
        task = request.task(("rating", sites), rate_network, sites, **request.options)
        rating = visit.ask(task, "Finding the best plan of this size").result
        visit.say(
            wording.rating_sentence(network, rating) if rating else None, "Rating your network…"
        )
    else:
        visit.say(_INVITATION)
    given, best = (rating.given, rating.best) if rating else (None, None)
    (yours,), (other,) = visit.scenes(given, view), visit.scenes(best, view)
    yours = replace(yours, title="Your network", click=_HINT, chosen=sites)
    other = replace(other, title="Best plan of the same size")
    if rating:
        yours = replace(yours, different=rating.moves.closed)
        other = replace(other, different=rating.moves.opened)
        visit.stage.figures(
            plan_figures(network, rating.given), plan_figures(network, rating.best, rating.given)
        )
    visit.stage.maps(yours, other, on_click=toggler("open"))
    visit.feature(given, figures=False)
    plan_details(visit, given)
