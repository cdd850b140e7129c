"""Source routing: the learners' agent, and a folder for each way of forwarding.

It stands on `link`, and knows neither the built-in routers nor the jammers.
"""
