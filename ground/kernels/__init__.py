"""The C kernels behind `ground.orbits`. Nothing here is public; `kernels.h` is the map."""
