"""gw_eccentricity's interface, on our pipelines."""
