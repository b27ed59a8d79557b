"""The search for waits, deadlines, breaks, resources, tariffs, pins and tie-breaks."""
