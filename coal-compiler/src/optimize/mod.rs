//! Makes the flow graph of a whole program smaller and faster.
