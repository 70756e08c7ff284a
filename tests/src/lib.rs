//! End-to-end tests of the mpscl binaries.
