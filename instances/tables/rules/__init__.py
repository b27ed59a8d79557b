"""The sheets that add a rule to a shop: hours, changeovers, resources and prices."""
