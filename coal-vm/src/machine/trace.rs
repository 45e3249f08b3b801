//! The call stack of a fault, gathered from the innermost call outward.

use std::iter;

use coal_bytecode::{Module, Place};

use crate::api::Frame;

/// The most lines in a call stack.
const MOST_FRAMES: usize = 40;

pub(crate) struct Trace<'a> {
    module: &'a Module,
    /// Calls in a row at one place, as a function and the place's index, and their number.
    runs: Vec<((u32, Option<u32>), u64)>,
    omitted: u64,
}

impl<'a> Trace<'a> {
    pub(super) fn new(module: &'a Module) -> Self {
        Self { module, runs: Vec::new(), omitted: 0 }
    }

    /// Adds a call that is at this instruction of this function.
    pub(crate) fn push(&mut self, function: u32, pc: u32) {
        if self.omitted > 0 {
            self.omitted += 1;
            return;
        }
        let lines = &self.module.functions[function as usize].lines;
        let line = lines[..lines.partition_point(|&(start, _)| start <= pc)].last();
        let call = (function, line.map(|&(_, place)| place));
        let is_full = self.runs.len() == MOST_FRAMES;
        match self.runs.last_mut() {
            Some((last, count)) if *last == call => *count += 1,
            _ if is_full => self.omitted = 1,
            _ => self.runs.push((call, 1)),
        }
    }

    /// The frames, with those of inlined calls, and the number of calls outside them.
    pub(super) fn frames(&self) -> (Vec<Frame>, u64) {
        let (mut rows, mut omitted) = (Vec::<(Source, u64)>::new(), self.omitted);
        for &((function, place), count) in &self.runs {
            for source in self.sources(function, place) {
                let is_full = rows.len() == MOST_FRAMES;
                match rows.last_mut() {
                    _ if is_full => omitted = omitted.saturating_add(count),
                    // The optimiser makes several functions of one definition.
                    Some((last, total)) if *last == source => *total += count,
                    _ => rows.push((source, count)),
                }
            }
        }
        if omitted == 0 {
            rows.extend(self.absent_entry(&rows).map(|entry| (entry, 1)));
        }
        (rows.into_iter().map(|(source, count)| self.frame(source, count)).collect(), omitted)
    }

    /// The entry point, if it has a name that no row shows. It has then returned an action, or made
    /// a tail call, and may be all that tells whose program the other rows belong to.
    fn absent_entry(&self, rows: &[(Source, u64)]) -> Option<Source> {
        let Module { entry, functions, .. } = self.module;
        let function = &functions[*entry as usize];
        let definition = Definition::Named(function.name?);
        let first_place = function.lines.first().map(|&(_, place)| place);
        let own = self.sources(*entry, first_place).filter(|own| own.definition == definition);
        let is_absent = rows.iter().all(|(source, _)| source.definition != definition);
        is_absent.then(|| own.last().unwrap_or(Source { definition, place: None }))
    }

    /// Where a function is, and then each call that this was inlined at.
    fn sources(&self, function: u32, place: Option<u32>) -> impl Iterator<Item = Source> {
        let place_at = |index: Option<u32>| Some(self.module.places[index? as usize]);
        let places = iter::successors(place_at(place), move |place| place_at(place.inlined_at));
        let name = self.module.functions[function as usize].name;
        let definition = name.map_or(Definition::Nameless(function), Definition::Named);
        let unplaced = place.is_none().then_some(Source { definition, place: None });
        let placed = places.map(|Place { definition, file, line, .. }| Source {
            definition: Definition::Named(definition),
            place: Some((file, line)),
        });
        placed.chain(unplaced)
    }

    fn frame(&self, Source { definition, place }: Source, count: u64) -> Frame {
        let text = |index: u32| self.module.names[index as usize].clone();
        let name = match definition {
            Definition::Named(name) => text(name),
            Definition::Nameless(function) => format!("function f{function}"),
        };
        Frame { name, place: place.map(|(file, line)| (text(file), line)), count }
    }
}

/// What a frame shows. Names stay indices until the end, as a file may make them very long.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Source {
    definition: Definition,
    /// The file's name and the line.
    place: Option<(u32, u32)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Definition {
    /// By the index of its name.
    Named(u32),
    /// By the index of its function.
    Nameless(u32),
}
