"""Questions that the paper left open. They take hours, and so run only when they are named."""
