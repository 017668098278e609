"""Conservation laws, and the one engine that runs their schemes. Start with engine.py."""
