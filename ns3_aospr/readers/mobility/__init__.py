"""Movement files: those of ns-2, BonnMotion and Cooja."""
