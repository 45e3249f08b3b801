//! The flow graph as text, for `--emit core`.
