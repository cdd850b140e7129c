"""Source routing: the learners' agent, its frames and their reports.

It may use `radio` and `score`, and knows neither the built-in routers nor the jammers.
"""
