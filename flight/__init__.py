"""Fixed-step, allocation-free guidance that runs on stock MicroPython."""
