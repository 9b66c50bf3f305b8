"""Ways to reach a flight computer. One byte protocol serves them all."""
