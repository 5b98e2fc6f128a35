"""Jobs: their store, their chunks, and the two ways of getting chunks solved. Internal."""
