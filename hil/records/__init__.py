"""What a flight leaves behind: its log, its trajectory table and its report."""
