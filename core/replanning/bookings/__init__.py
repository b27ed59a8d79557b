"""What the floor has booked, from its rows to the loads of a plan."""
