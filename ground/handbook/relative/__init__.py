"""Motion near the target, by Gilbert's circle diagrams (VII-C-1)."""
