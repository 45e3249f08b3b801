//! Support code for the tests and benchmarks of the toolchain.
