"""Ruin and recreate on a timetable with explicit times, for every mixture of rules."""
