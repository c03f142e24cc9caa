"""What the concentrator measures at the transformer, and its statistics of communication."""
