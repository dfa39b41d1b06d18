"""The parere in the making: what it rests on, what it says, and what stands in its way."""
