"""What speed change to ask for: transfer burns, homing, final approach, hold and retreat."""
