//! The tests of the toolchain that are written in Rust.

mod architecture;
mod arrays;
mod bytes;
mod collections;
mod embedding;
mod equivalence;
mod fixes;
mod formats;
mod formatter;
mod hints;
mod inference;
mod lines;
mod messages;
mod optimizer;
mod packages;
mod parts;
mod patterns;
mod regex;
mod sessions;
mod shorthands;
mod slips;
mod space;
mod time;
mod totality;

/// As in `coalc`, since these tests spend most of their time compiling.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;
