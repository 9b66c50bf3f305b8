"""Two-burn rendezvous by multiple-revolution Lambert solutions, after Shen and Tsiotras (2003)."""
