"""A plan's costs without compiled code, for use while that is being compiled."""
