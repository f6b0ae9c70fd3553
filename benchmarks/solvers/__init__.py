"""One adapter for each solver. A peer imports its package only when it runs."""
