"""The event-driven engine for compartment models, in continuous time and in steps."""
