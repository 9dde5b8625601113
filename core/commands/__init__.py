"""The commands of `medianlab`, one module each."""
