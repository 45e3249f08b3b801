//! Translated code: writing it, keeping it, and finding a function's.

use std::any::TypeId;
use std::cell::Cell;

use coal_bytecode::Module;
use hashbrown::HashMap;

use super::dispatch::{CodeUnit, HANDLER_UNITS, Handler, Jump, Opcode, Slot, opcode, read, units};
use super::fuse;
use super::ops::closure::{Applying, MOST_QUICK_PARAMETERS, SURPLUS_FRAME, TailApply};
use super::ops::service::{Halt, Translate};
use super::stack::{Link, Safepoint, SafepointId, Safepoints};

/// Code that is being written.
#[derive(Default)]
pub(super) struct Writer {
    units: Vec<CodeUnit>,
    /// Where each op starts, and what it is.
    ops: Vec<(usize, TypeId)>,
}

impl Writer {
    pub(super) fn position(&self) -> usize {
        self.units.len()
    }

    /// Writes an op, and gives the position of its operands.
    pub(super) fn op<T: Copy>(&mut self, opcode: Opcode<T>, operands: T) -> usize {
        self.ops.push((self.position(), opcode.id));
        self.push(opcode.handler);
        self.push(operands)
    }

    /// Writes a value that has no padding, and gives its position.
    pub(super) fn push<T: Copy>(&mut self, value: T) -> usize {
        let position = self.position();
        self.units.resize(position + units::<T>(), 0);
        self.patch(position, value);
        position
    }

    pub(super) fn patch<T: Copy>(&mut self, position: usize, value: T) {
        const { assert!(size_of::<T>().is_multiple_of(size_of::<CodeUnit>())) };
        let place = &mut self.units[position..position + units::<T>()];
        // SAFETY: the place is as large as the value.
        unsafe { place.as_mut_ptr().cast::<T>().write_unaligned(value) };
    }

    /// Fuses the ops, and resolves jumps, which are pairs of their own position and their target's.
    /// The code stays where it is from now on, but parts of it may be rewritten.
    pub(super) fn finish(
        mut self,
        jumps: impl IntoIterator<Item = (usize, usize)>,
    ) -> Box<[Cell<CodeUnit>]> {
        let ops = std::mem::take(&mut self.ops);
        for (index, &(position, _)) in ops.iter().enumerate() {
            if let Some(handler) = fuse::find(&ops[index..]) {
                self.patch(position, handler);
            }
        }
        let code: Box<[_]> = self.units.into_iter().map(Cell::new).collect();
        for (jump, target) in jumps {
            // SAFETY: the slice shows that the code has room for a jump there.
            unsafe { connect(code[jump..][..units::<Jump>()].as_ptr(), start(&code[target..])) };
        }
        code
    }
}

/// How to call a function whose index is known only at run time.
pub(super) struct Callee {
    /// The first op. The unit before it holds the function's index.
    pub(super) entry: *const CodeUnit,
    /// The number of parameters, or zero if they are too many for a call without a service.
    pub(super) quick_arity: usize,
}

/// Stands for a function's entry where an instruction's index is due.
pub(super) const ENTRY: u32 = u32::MAX;

/// A function that has been translated.
pub(super) struct Body {
    /// The function's index, and then its ops.
    pub(super) units: Box<[Cell<CodeUnit>]>,
    /// Pairs of a position in `units` and the instruction whose ops start there, in order.
    pub(super) origins: Vec<(u32, u32)>,
    /// Pairs of a position in `units` and the function whose entry belongs there.
    pub(super) calls: Vec<(usize, u32)>,
    /// If a loop may get hot: pairs of each block's first instruction and its position, in order.
    /// The last is [`ENTRY`] with the position of the function's own countdown.
    pub(super) blocks: Vec<(u32, u32)>,
}

/// All the code of a run.
pub(super) struct Code {
    pub(super) callees: Box<[Callee]>,
    pub(super) safepoints: Safepoints,
    bodies: Vec<Body>,
    /// For each function with [`Body::blocks`], its index in `bodies`.
    resumable: HashMap<u32, usize>,
    /// For each function, an entry that translates it.
    stubs: Box<[Cell<CodeUnit>]>,
    /// For each function that is not yet translated, the calls that hold its stub's address.
    callers: Box<[Vec<*const Cell<CodeUnit>>]>,
    /// By the number of results, a link that leaves the interpreter.
    exits: Vec<Box<[Cell<CodeUnit>]>>,
    /// A link that applies the result to the argument in the frame's only slot.
    surplus: Box<[Cell<CodeUnit>]>,
}

fn start(code: &[Cell<CodeUnit>]) -> *const CodeUnit {
    code.as_ptr().cast()
}

/// Writes the address of an op where finished code has a [`Jump`].
///
/// # Safety
///
/// `jump` points to as many cells as a jump takes.
unsafe fn connect(jump: *const Cell<CodeUnit>, target: *const CodeUnit) {
    // SAFETY: a jump is as large as an address, and lies in cells that stay where they are.
    unsafe { jump.cast::<*const CodeUnit>().cast_mut().write_unaligned(target) };
}

/// The function whose first op this is.
///
/// # Safety
///
/// `entry` is the first op of a function's translation or stub.
pub(super) unsafe fn function_at(entry: *const CodeUnit) -> u32 {
    // SAFETY: the unit before the first op holds the index.
    unsafe { read(entry.wrapping_sub(1)) }
}

impl Code {
    pub(super) fn new(module: &Module) -> Self {
        const STUB_UNITS: usize = 1 + HANDLER_UNITS;
        let mut writer = Writer::default();
        for function in 0..module.functions.len() as u32 {
            writer.push(function);
            writer.push::<Handler>(opcode::<Translate>().handler);
        }
        let stubs = writer.finish([]);
        let callees = module.functions.iter().enumerate().map(|(index, function)| Callee {
            entry: start(&stubs).wrapping_add(index * STUB_UNITS + 1),
            quick_arity: Some(function.params.len())
                .filter(|&n| n <= MOST_QUICK_PARAMETERS)
                .unwrap_or(0),
        });
        let mut safepoints = Safepoints::new();
        Self {
            callees: callees.collect(),
            surplus: surplus_code(&mut safepoints),
            safepoints,
            bodies: Vec::new(),
            resumable: HashMap::new(),
            callers: vec![Vec::new(); module.functions.len()].into(),
            stubs,
            exits: Vec::new(),
        }
    }

    /// Makes every call of a function go to its translation.
    pub(super) fn install(&mut self, body: Body) {
        let entry = start(&body.units).wrapping_add(1);
        let function = body.units[0].get() as usize;
        self.callees[function].entry = entry;
        for place in std::mem::take(&mut self.callers[function]) {
            // SAFETY: each of these places was checked below, in a body that is kept for the whole
            // run.
            unsafe { connect(place, entry) };
        }
        for &(position, callee) in &body.calls {
            let place = body.units[position..][..units::<Jump>()].as_ptr();
            let entry = self.callees[callee as usize].entry;
            // SAFETY: the slice shows that the code has room for a jump there.
            unsafe { connect(place, entry) };
            if self.stubs.as_ptr_range().contains(&entry.cast()) {
                self.callers[callee as usize].push(place);
            }
        }
        if !body.blocks.is_empty() {
            self.resumable.insert(function as u32, self.bodies.len());
        }
        self.bodies.push(body);
    }

    /// The code from a block's first op on, in a function with a hot loop.
    #[cfg(native_tier)]
    pub(super) fn block(&self, function: u32, pc: u32) -> &[Cell<CodeUnit>] {
        let Body { units, blocks, .. } = &self.bodies[self.resumable[&function]];
        let index =
            blocks.binary_search_by_key(&pc, |block| block.0).expect("a block starts there");
        &units[blocks[index].1 as usize..]
    }

    /// The function and the instruction that an op comes from. This is slow.
    pub(super) fn origin(&self, ip: *const CodeUnit) -> Option<(u32, u32)> {
        if ip.is_null() {
            return None;
        }
        let body =
            self.bodies.iter().find(|body| body.units.as_ptr_range().contains(&ip.cast()))?;
        let position = (ip as usize - start(&body.units) as usize) / size_of::<CodeUnit>();
        let earlier = body.origins.partition_point(|&(start, _)| start as usize <= position);
        Some((body.units[0].get(), body.origins[..earlier].last().map_or(0, |&(_, pc)| pc)))
    }

    /// A link that puts `results` results in the first slots and leaves the interpreter.
    pub(super) fn exit_link(&mut self, results: usize) -> *const CodeUnit {
        for count in self.exits.len() as u32..=results as u32 {
            let mut writer = Writer::default();
            writer.push(Link { safepoint: SafepointId::EMPTY, frame: count + 1 });
            for result in 0..count {
                writer.push(Slot(result));
            }
            writer.op(opcode::<Halt>(), ());
            self.exits.push(writer.finish([]));
        }
        start(&self.exits[results])
    }

    pub(super) fn surplus_link(&self) -> *const CodeUnit {
        start(&self.surplus)
    }
}

fn surplus_code(safepoints: &mut Safepoints) -> Box<[Cell<CodeUnit>]> {
    let (argument, result) = (Slot(0), Slot(1));
    let mut writer = Writer::default();
    writer.push(Link {
        safepoint: safepoints.add(Safepoint { locals: [1, 0], ..Safepoint::default() }),
        frame: SURPLUS_FRAME,
    });
    writer.push(result);
    writer.op(opcode::<TailApply<1>>(), Applying { closure: result, count: 1 });
    writer.push(argument);
    writer.finish([])
}
