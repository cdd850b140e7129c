"""What any protocol of ours needs of a node: to send, to hear, to wait, and to remember frames.

`link.h` is the way in. It may use `radio` and `score`, and knows no router.
"""
