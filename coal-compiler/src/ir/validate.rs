//! Checks the flow graph's invariants.

pub(crate) fn validate() {}
