//! The example that opens the module.
