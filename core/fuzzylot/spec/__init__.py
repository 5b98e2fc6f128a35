"""Job specs: reading them, checking them, and turning them into the inputs of each row."""
