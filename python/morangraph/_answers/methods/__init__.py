"""How work toward a tolerance is planned and done. What it has shown is the business of `findings`."""
