"""The truth: orbits, thrusters, sensors and faults, for one run or a batch of them."""
