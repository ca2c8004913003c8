"""From tallies to values and intervals. Nothing here plans work or reads a clock."""
