"""The C++ source of the simulation, written once for GPU and CPU."""
