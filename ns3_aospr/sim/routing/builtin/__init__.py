"""ns-3's own routing protocols, each set up as well as we know how: a protocol a file.

It may use `radio` and `score`, and knows neither source routing nor the jammers.
"""
