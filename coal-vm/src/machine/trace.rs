//! The call stack of a fault, gathered from the innermost call outward.

use std::iter;

use coal_bytecode::Module;

use crate::Frame;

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
        let (mut frames, mut omitted) = (Vec::<Frame>::new(), self.omitted);
        for &((function, innermost), count) in &self.runs {
            let caller =
                |place: &Option<u32>| self.module.places[(*place)? as usize].inlined_at.map(Some);
            for place in iter::successors(Some(innermost), caller) {
                if frames.len() == MOST_FRAMES {
                    omitted = omitted.saturating_add(count);
                    continue;
                }
                let frame = self.frame(function, place, count);
                match frames.last_mut() {
                    // The optimiser makes several functions of one definition.
                    Some(last) if (&last.name, &last.place) == (&frame.name, &frame.place) => {
                        last.count += count
                    }
                    _ => frames.push(frame),
                }
            }
        }
        (frames, omitted)
    }

    fn frame(&self, function: u32, place: Option<u32>, count: u64) -> Frame {
        let name = |index: u32| self.module.names[index as usize].clone();
        let place = place.map(|place| self.module.places[place as usize]);
        let own_name = self.module.functions[function as usize].name;
        let definition = place.map(|place| place.definition).or(own_name);
        Frame {
            name: definition.map_or_else(|| format!("function f{function}"), name),
            place: place.map(|place| (name(place.file), place.line)),
            count,
        }
    }
}
