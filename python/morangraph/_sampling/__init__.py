"""Sampling to a tolerance.

- A *method* (`methods/`) makes rounds of independent blocks with one engine, and keeps their tallies.
- An *estimator* (`estimators/`) is a pure function from tallies to a value and its 95% interval.
- The *shortlist* (`shortlist.py`) names the methods that suit a question.
- The *driver* (`driver.py`) tries them, and gives further rounds to the one that will finish first.
- A sampled time must also pass the *check for long runs* (`long_runs.py`).

`margins.py` holds the numbers that make an interval true. `costs.py` holds those that only make the work fast.
"""
