"""A person's own data on the page: uploaded files, and edits to the bundled towns."""

from dashboard.page.own_data.memory import own_network, use_network
from dashboard.page.own_data.panel import own_data_panel

__all__ = ["own_data_panel", "own_network", "use_network"]
