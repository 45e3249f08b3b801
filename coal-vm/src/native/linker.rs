//! Places code in memory and connects it.
//!
//! Every call is direct, even one of a function that has no code yet. Say that `f` is compiled, and
//! calls `g`, which is not:
//!
//! 1. The call is pointed at a *stub*: two instructions that push the number of the request "run
//!    `g`" and jump to the *gate*, which suspends the code. The linker notes where the call is.
//! 2. Each time that `f` gets there, the driver has the interpreter run `g`.
//! 3. Once `g` is compiled, every noted call is patched to lead to its code.
//!
//! A closure's function is not known until the call. So the call goes through a table, which has an
//! *adapter* for each function and number of arguments: a few instructions that load what the
//! closure holds into the argument registers and jump to the function. The table starts out full of
//! stubs, and an adapter is made when it is first asked for.

use std::cell::Cell;
use std::mem::offset_of;

use coal_bytecode::Kind;
use hashbrown::HashMap;

use super::compiler::{Code, ReturnSite};
use super::convention::{ARGUMENTS, Location, MOST_APPLIED, Request, Shared, Unit, locations};
use super::memory::CodeMemory;
use super::translate::word;
use super::x64::{Assembler, Register};
use crate::heap::{Header, ObjectShape, WORD};
use crate::stop::Stop;
use crate::value::Word;

/// A unit starts on a boundary at which the processor fetches.
const UNIT_ALIGNMENT: usize = 32;

/// Every return address that can be on the stack of machine code, by which a walk finds its way.
#[derive(Default)]
pub(super) struct ReturnAddresses {
    /// Calls the code at `rax`, and makes [`Request::Finish`].
    pub(super) start: usize,
    /// The return address of that call.
    pub(super) finish: usize,
    /// The stub of [`Request::Barrier`].
    pub(super) barrier: usize,
    /// Every other return address, in ascending order.
    pub(super) sites: Vec<ReturnSite>,
}

pub(super) struct Linker {
    memory: CodeMemory,
    pub(super) returns: ReturnAddresses,
    /// For each count of arguments from 1, the address that applies a closure of each function.
    pub(super) adapters: Vec<Box<[Cell<usize>]>>,
    /// The code that all stubs jump to, which loads the address of [`Shared`] and goes to the gate.
    common_stub: usize,
    /// What each number that a stub pushes stands for.
    requests: Vec<Request>,
    targets: HashMap<Request, usize>,
    /// The displacements that lead to each unit, or to its stub.
    callers: HashMap<Unit, Vec<usize>>,
}

impl Linker {
    /// Fails where the system refuses executable memory.
    pub(super) fn new(shared: &Shared, functions: usize) -> Option<Self> {
        let mut memory = CodeMemory::new()?;
        let mut assembler = Assembler::default();
        assembler.push(Register::R15);
        assembler.set(Register::R15, std::ptr::from_ref(shared) as u64);
        assembler.jump_through((Register::R15, offset_of!(Shared, gate) as i32));
        let mut linker = Self {
            common_stub: memory.add(&assembler.bytes, 1),
            memory,
            returns: ReturnAddresses::default(),
            adapters: Vec::new(),
            requests: Vec::new(),
            targets: HashMap::new(),
            callers: HashMap::new(),
        };
        let mut assembler = Assembler::default();
        assembler.call_rax();
        linker.returns.start = linker.memory.add(&assembler.bytes, 1);
        linker.returns.finish = linker.target(Request::Finish);
        linker.returns.barrier = linker.target(Request::Barrier);
        for count in 1..=MOST_APPLIED as u8 {
            let stub = linker.target(Request::Apply(count));
            linker.adapters.push(vec![Cell::new(stub); functions].into());
        }
        linker.memory.commit().ok().map(|()| linker)
    }

    pub(super) fn request(&self, number: usize) -> Request {
        self.requests[number]
    }

    pub(super) fn is_short_of_memory(&self) -> bool {
        self.memory.is_short()
    }

    /// Gives the unit's address. Calls of any earlier code for that unit go to this from now on.
    pub(super) fn add_unit(&mut self, unit: Unit, code: &Code) -> Result<usize, Stop> {
        let address = self.add(code, UNIT_ALIGNMENT);
        self.targets.insert(Request::Run(unit), address);
        for &field in self.callers.get(&unit).into_iter().flatten() {
            self.memory.patch(field, address);
        }
        self.memory.commit().map(|()| address)
    }

    /// Adds the adapter that gives `count` arguments to a closure or thunk with this header, whose
    /// function has these parameters. Gives its address.
    ///
    /// An adapter passes an object of another size on to the function's adapter before it.
    pub(super) fn add_adapter(
        &mut self,
        header: Header,
        count: usize,
        params: &[Kind],
        buffer: &[Cell<Word>],
    ) -> Result<usize, Stop> {
        let mut code = Code::default();
        code.assembler.compare((ARGUMENTS[count], word(0)), header.form());
        let mismatch = code.assembler.jump_if_unequal();
        let held = if header.is(ObjectShape::Thunk) { params.len() - 1 } else { header.fields() };
        let unit = match params.len() - held {
            wanted if wanted < count => Unit::Surplus { wanted: wanted as u8, given: count as u8 },
            wanted if wanted > count => Unit::Partial { held: held as u8, given: count as u8 },
            _ => {
                unpack(&mut code.assembler, header, count, params, buffer);
                Unit::Function(header.label())
            }
        };
        code.references.push((code.assembler.jump(), Request::Run(unit)));
        let address = self.add(&code, UNIT_ALIGNMENT);
        let earlier = self.adapters[count - 1][header.label() as usize].replace(address);
        self.memory.patch(address + mismatch, earlier);
        self.memory.commit().map(|()| address)
    }

    fn add(&mut self, code: &Code, alignment: usize) -> usize {
        let address = self.memory.add(&code.assembler.bytes, alignment);
        let placed = |site: &ReturnSite| ReturnSite { address: address + site.address, ..*site };
        self.returns.sites.extend(code.sites.iter().map(placed));
        for &(offset, request) in &code.references {
            let target = self.target(request);
            self.memory.patch(address + offset, target);
            if let Request::Run(unit) = request {
                self.callers.entry(unit).or_default().push(address + offset);
            }
        }
        address
    }

    fn target(&mut self, request: Request) -> usize {
        *self.targets.entry(request).or_insert_with(|| {
            let mut assembler = Assembler::default();
            assembler.push_number(self.requests.len() as u32);
            self.requests.push(request);
            let jump = assembler.jump();
            let stub = self.memory.add(&assembler.bytes, 1);
            self.memory.patch(stub + jump, self.common_stub);
            stub
        })
    }
}

/// Moves what a closure or thunk holds to where its function's first parameters are passed.
fn unpack(
    code: &mut Assembler,
    header: Header,
    count: usize,
    params: &[Kind],
    buffer: &[Cell<Word>],
) {
    let (object, base, scratch) = (Register::RAX, Register::R10, Register::R11);
    code.copy(object, ARGUMENTS[count]);
    if params.len() > ARGUMENTS.len() {
        code.set(base, buffer.as_ptr() as u64);
    }
    for (position, location) in locations(params).skip(count) {
        if let Location::Integer(index) = location {
            code.load(ARGUMENTS[index], (object, word(1 + position)));
        } else {
            code.load(scratch, (object, word(1 + position)));
            code.store((base, (position * WORD) as i32), scratch);
        }
    }
    if header.is(ObjectShape::Thunk) {
        code.store_number((object, word(0)), Header::new(ObjectShape::Running, 1).0 as i32);
        code.store_number((object, word(1)), 0);
    }
}
