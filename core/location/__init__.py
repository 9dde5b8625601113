"""Location estimators: where is the centre of a cloud?"""

from .estimate import LOCATIONS, checked_bootstraps, estimate_location, fit_location, location_cost

__all__ = ["LOCATIONS", "checked_bootstraps", "estimate_location", "fit_location", "location_cost"]
