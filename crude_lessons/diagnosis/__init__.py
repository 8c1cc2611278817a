"""Why a plant has no schedule, in the plant's own words."""
