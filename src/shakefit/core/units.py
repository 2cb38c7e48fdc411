"""Named factors between shakefit's units and the cgs units of the papers."""

GRAVITY_CM_S2 = 980.665
CM_PER_M = 100.0
M_PER_KM = 1e3
CM_PER_KM = 1e5
CM_PER_INCH = 2.54
PA_PER_MPA = 1e6
BAR_PER_MPA = 10.0
DYN_CM2_PER_MPA = 1e7
DYN_CM_PER_NM = 1e7
EARTH_RADIUS_KM = 6371.0
DAYS_PER_YEAR = 365.25
