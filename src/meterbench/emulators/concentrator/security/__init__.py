"""The keys of secure meters: what the concentrator holds, asks for and changes."""
