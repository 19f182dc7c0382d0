"""What every layer uses: exceptions, notices, checks of input, and array types."""
