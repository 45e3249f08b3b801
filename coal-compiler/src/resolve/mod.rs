//! Modules, names and dependency order.
