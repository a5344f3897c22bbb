"""Plain sentences and figures, shared by the page, the command line and the report.

Everything here is plain text that may hold users' names: escape it where it is shown.
"""

# ruff: noqa: F403
from dashboard.views.wording.board import *
from dashboard.views.wording.contrasts import *
from dashboard.views.wording.failure import *
from dashboard.views.wording.figures import *
from dashboard.views.wording.names import *
from dashboard.views.wording.numbers import *
from dashboard.views.wording.plan import *
from dashboard.views.wording.stress import *
from dashboard.views.wording.trade_offs import *
