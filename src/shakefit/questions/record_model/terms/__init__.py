"""Each residual split into bias, event term, station term and remainder, and what the parts show."""
