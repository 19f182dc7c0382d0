"""From C++ source to a library on this host."""
