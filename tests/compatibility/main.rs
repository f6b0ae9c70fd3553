//! What was written against release 1.0, or stored by it, still works.
