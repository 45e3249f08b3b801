//! Turns the flow graph into stack bytecode.
