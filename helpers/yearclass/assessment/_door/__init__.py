"""A stock is copied and checked here, once. Both models work on that copy, and check nothing."""
