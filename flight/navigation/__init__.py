"""Where the chaser is: accelerometer, equations of motion, and the filter that joins them to the sensors."""
