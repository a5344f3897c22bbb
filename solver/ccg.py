"""The released import path of `installed_backends`."""

from solver.methods.ccg import installed_backends

__all__ = ["installed_backends"]
