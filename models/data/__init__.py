"""What both exact models know before they are built."""
