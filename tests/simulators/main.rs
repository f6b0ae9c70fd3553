//! External simulators, run through the binary as a user would.
