"""Personal data: what is personal, finding and erasing it, how long it is kept, and who got what."""
