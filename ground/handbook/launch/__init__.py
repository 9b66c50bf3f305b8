"""Getting from the ground to the target: launch times, azimuths and windows (VII-B)."""
