//! The lessons and benchmarks of the nieder command.
