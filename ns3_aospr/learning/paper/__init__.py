"""The paper's algorithm in its forms, and the learners that the paper compares it with."""
