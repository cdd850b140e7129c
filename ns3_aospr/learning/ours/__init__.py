"""This project's own learners, and their parts."""
