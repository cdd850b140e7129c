"""The jammers' emitters. It may use `radio` and `score`, and knows no router."""
