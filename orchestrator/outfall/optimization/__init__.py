"""The least-cost design and operation of a plant. docs/optimization.md describes the method."""
