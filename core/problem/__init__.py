"""What a problem is: its fields, their limits, and the rules that it uses."""
