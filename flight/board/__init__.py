"""What only MicroPython runs: ports, the clock, the watchdog, valve pins and the machine-code fast path."""
