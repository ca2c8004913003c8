"""From files, frames and other libraries' objects to graphs, and back to files.

The reader repairs what has one meaning and refuses what has two:

1. Each reader turns its input into a `Listing`, and notes its repairs there.
2. Where the layout is not plain, it raises, with the arguments for each reading (`refusals.py`).
3. `building.py` makes the graph, and `checks.py` records what must be settled before a question is asked of it.
"""
