"""Bodies, elements, frames, propagation and Lambert's problem."""
