//! Makes the flow graph of a whole program smaller and faster.
//!
//! `passes` lists the passes, `driver` runs them, and `inspect` checks and dumps what each one does.
//! Every pass's file opens with a small example, in the notation that [`crate::ir`] explains.
//! `docs/optimizer.md` defines the terms, and says how to debug a pass.
//!
//! The program is walked twice, callees before callers. In the first walk recursion stays as
//! written, which lets a function be copied for the closures and tuples that it is given
//! (`copies`) and fused with the function that feeds it (`fuse`). At its end, `closures`
//! makes direct calls of the applications whose closures are all known. The second walk turns tail
//! recursion and recursive sums into loops. After it, `results` returns and passes constructors as
//! their parts, and `holes` makes loops of functions that build a list.
//!
//! In both walks a function goes through rounds. `simplify` inlines and evaluates what it can, and
//! the other passes each make one small change of shape that gives it more to do.
//!
//! Coal is total, so code without effects may be dropped or moved. No pass makes work happen
//! twice or keeps data alive through a recursion (see `space`), and all growth is paid from budgets
//! that are linear in the program's size.

mod accumulate;
mod arithmetic;
mod arms;
mod bounds;
mod call_sites;
mod closures;
mod context;
mod copies;
mod countdowns;
mod counters;
mod definitions;
mod demand;
mod driver;
mod fuse;
mod hoist;
mod holes;
mod inlining;
mod inspect;
mod loops;
mod order;
mod output;
mod owners;
mod params;
mod passes;
mod prune;
mod results;
mod simplify;
mod sink;
mod space;
mod split;
mod summary;
mod thread;
mod unroll;

pub(crate) use driver::optimize;
pub use inspect::PassDump;
pub(crate) use inspect::Requests;
pub use passes::Pass;
