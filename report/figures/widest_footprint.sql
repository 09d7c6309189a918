SELECT coalesce(max(sqrt(half_along_m ** 2 + half_across_m ** 2)), 0) AS widest_m FROM footprints
