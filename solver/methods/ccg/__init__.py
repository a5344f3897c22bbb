"""Column-and-constraint generation through PuLP. PuLP itself loads on first use."""

from solver.methods.ccg.backends import installed_backends

__all__ = ["installed_backends"]
