"""The methods behind `fixation_probability` and `fixation_time`, and the race that chooses among them."""
