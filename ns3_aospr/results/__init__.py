"""What is stored of runs and studies, and how it is read back."""
