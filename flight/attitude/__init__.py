"""The chaser as a rigid body. flight/body.py puts these parts together.

Body axes have their origin at the centre of mass, and the port faces +x. Angles are µrad and rates µrad/s.
"""
