//! The gRPC API of mpscl and the way to connect to it.
