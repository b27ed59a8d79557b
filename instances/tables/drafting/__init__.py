"""Drafts a profile from an export that nobody has explained."""
