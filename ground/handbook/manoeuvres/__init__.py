"""Chapter VI, sections B to E and I: impulses, and the transfers made of them."""
