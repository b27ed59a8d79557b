"""What runs the engines: time, threads, temperatures, populations, and the exchange of plans."""
