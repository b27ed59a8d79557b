"""What an ERP export adds to an order list: routings, work centres, lots and shifts."""
