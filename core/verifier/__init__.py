"""Verifies certificates in whole numbers and fractions. It shares no code with the bounds."""
