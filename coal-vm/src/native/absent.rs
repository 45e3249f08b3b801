//! Stands in for the native tier in a build without one.

use std::marker::PhantomData;

use crate::api::Stats;
use crate::heap::Scope;
use crate::value::Value;

#[derive(Default)]
pub(crate) struct Tier<'a>(PhantomData<&'a ()>);

impl Tier<'_> {
    pub(crate) fn complete(&self, stats: Stats) -> Stats {
        stats
    }

    pub(crate) fn is_waiting(&self) -> bool {
        false
    }

    pub(crate) fn shrink_stack(&mut self) -> usize {
        0
    }

    pub(crate) fn visit(&mut self, _: Scope, _: &mut impl FnMut(&mut Value)) {}
}
