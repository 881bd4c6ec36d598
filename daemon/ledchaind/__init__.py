"""The ledchain service. docs/architecture.md says how its packages fit together."""
