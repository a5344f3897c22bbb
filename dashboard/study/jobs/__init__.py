"""Long work, kept off the page's thread so that it can be watched and ended."""
