"""`crackfront validate`: running the studies, and writing their manual."""
