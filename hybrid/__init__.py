"""Whatever joins search and proof."""
