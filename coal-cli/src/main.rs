//! The `coal` command.

fn main() {}
