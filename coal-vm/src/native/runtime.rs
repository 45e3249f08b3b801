//! The running tier as the driver sees it: in terms of units, words and requests, with registers
//! and frames kept out of sight.
//!
//! Whatever speaks of "the code" here means the innermost activation: the frames that come of the
//! latest [`Runtime::enter`].

#![allow(unsafe_code)]

use std::cell::Cell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use coal_bytecode::{Kind, MAX_RESULTS, Module};
use hashbrown::{HashMap, HashSet};

use super::compiler::{Compiler, LoopInterface, ReturnSite};
use super::convention::{ARGUMENTS, MOST_LIVE, RESULTS, Request, Shared, Unit};
use super::flow::Graph;
use super::linker::Linker;
use super::stack::Stack;
use super::transfer::{Words, read, write};
use super::translate::Environment;
use super::x64::Register;
use crate::api::Stats;
use crate::heap::{Header, Heap, Scope, Share};
use crate::platform::can_allocate;
use crate::primitive::Context;
use crate::stop::Stop;
use crate::value::{Value, Word};

/// Under a limit on addresses, the tier starts only if GMP and the interpreter's stack can still
/// have the whole budget, less this share of it. Their data is in the heap, and needs some too.
const LOST_TO_THE_TIER: Share = Share::one_in(3);

/// A generous guess at what Cranelift allocates for a unit: so much, and more for each instruction.
const COMPILER_BYTES: usize = 2 << 20;
const COMPILER_BYTES_PER_INSTRUCTION: usize = 4 << 10;

/// Except between [`Runtime::enter`] and [`Runtime::run`], every activation on the stack is
/// suspended at a request, and so its frames can be walked.
pub(crate) struct Runtime<'a> {
    /// Code holds the addresses of these two.
    shared: Rc<Shared>,
    buffer: Rc<[Cell<Word>]>,
    stack: Stack,
    linker: Linker,
    compiler: Compiler<'a>,
    /// The units that have been hot.
    considered: HashSet<Unit>,
    /// What came of each attempt to compile.
    units: HashMap<Unit, Option<Compiled>>,
    compile_time: Duration,
}

struct Compiled {
    address: usize,
    interface: LoopInterface,
}

/// The program that is being run, and those parts of the run which its code depends on.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'m, 'a> {
    pub(crate) module: &'m Module,
    pub(crate) heap: &'a Heap,
    pub(crate) constants: &'a [Value],
    pub(crate) is_metered: bool,
}

/// Whether the interpreter could run this unit instead.
fn is_optional(unit: Unit) -> bool {
    matches!(unit, Unit::Function(_) | Unit::Loop { .. })
}

impl<'a> Runtime<'a> {
    /// Fails where the system refuses the memory, or would have too little left for the program.
    pub(super) fn new(module: &Module, heap: &Heap, verify_machine_code: bool) -> Option<Self> {
        let widest = module.functions.iter().map(|function| function.params.len()).max()?;
        let shared = Rc::<Shared>::default();
        let runtime = Self {
            linker: Linker::new(&shared, module.functions.len())?,
            stack: Stack::new(heap.budget(), heap.young_end())?,
            compiler: Compiler::new(verify_machine_code)?,
            buffer: vec![Cell::new(0); widest.max(MOST_LIVE).max(MAX_RESULTS as usize)].into(),
            considered: HashSet::new(),
            units: HashMap::new(),
            compile_time: Duration::ZERO,
            shared,
        };
        let left_over = heap.budget() - LOST_TO_THE_TIER.of(heap.budget());
        can_allocate(left_over + COMPILER_BYTES).then_some(runtime)
    }

    /// Notes that a unit is hot, and tells whether that is the first time.
    #[inline]
    pub(crate) fn consider(&mut self, unit: Unit) -> bool {
        self.considered.insert(unit)
    }

    #[inline]
    pub(crate) fn graph(&mut self, module: &'a Module, function: u32) -> Option<Rc<Graph<'a>>> {
        self.compiler.graph(module, function)
    }

    /// The address of a unit's code, which is compiled on the first call, unless that is not
    /// possible.
    pub(crate) fn code_of(
        &mut self,
        subject: Subject<'a, '_>,
        unit: Unit,
    ) -> Result<Option<usize>, Stop> {
        if let Some(attempt) = self.units.get(&unit) {
            return Ok(attempt.as_ref().map(|compiled| compiled.address));
        }
        let start = Instant::now();
        let compiled = self.compile(subject, unit)?;
        // The unit that has lost a bet is replaced by one that does not make it.
        if let Unit::Resumption { function, head, .. } = unit
            && let Some(wiser) = self.compile(subject, Unit::of(function, head))?
        {
            self.units.insert(Unit::of(function, head), Some(wiser));
        }
        self.compile_time += start.elapsed();
        Ok(self.units.entry(unit).or_insert(compiled).as_ref().map(|compiled| compiled.address))
    }

    fn compile(&mut self, subject: Subject<'a, '_>, unit: Unit) -> Result<Option<Compiled>, Stop> {
        let Subject { module, heap, constants, is_metered } = subject;
        let (shared, buffer, adapters) = (&*self.shared, &*self.buffer, &*self.linker.adapters);
        let environment =
            Environment { module, heap, constants, shared, buffer, adapters, is_metered };
        let is_affordable = unit.function().filter(|_| is_optional(unit)).is_none_or(|function| {
            let size = module.functions[function as usize].code.len();
            !self.linker.is_short_of_memory()
                && can_allocate(COMPILER_BYTES + size * COMPILER_BYTES_PER_INSTRUCTION)
        });
        if !is_affordable {
            return Ok(None);
        }
        let Some((code, interface)) = self.compiler.compile(environment, unit) else {
            return Ok(None);
        };
        Ok(Some(Compiled { address: self.linker.add_unit(unit, &code)?, interface }))
    }

    pub(super) fn complete(&self, stats: Stats) -> Stats {
        let compiled =
            self.units.iter().filter(|(unit, code)| is_optional(**unit) && code.is_some());
        Stats { compiled_units: compiled.count() as u64, compile_time: self.compile_time, ..stats }
    }
}

/// Entering, running and leaving code.
impl Runtime<'_> {
    /// Starts an activation of the unit whose code is at `address`, on a stack without a shortfall.
    ///
    /// # Safety
    ///
    /// The next use of the runtime is [`Runtime::run`].
    #[inline]
    pub(crate) unsafe fn enter(
        &mut self,
        unit: Unit,
        address: usize,
        kinds: &[Kind],
        arguments: &[Word],
    ) {
        let registers = self.stack.push(unit).registers();
        write(registers, &self.buffer, &ARGUMENTS, kinds, arguments);
        registers[Register::RAX] = address as u64;
        registers.link = self.linker.returns.start;
    }

    /// Runs the code up to its next request.
    ///
    /// # Safety
    ///
    /// The code has been entered with the arguments that it expects, or its last request has been
    /// answered as [`Request`] says. The context has the heap that the code was compiled for.
    #[inline(always)]
    pub(crate) unsafe fn run(&mut self, context: &mut Context) -> Request {
        let Self { shared, stack, linker, .. } = self;
        shared.load(context);
        shared.context.set(std::ptr::from_mut(context) as usize);
        shared.stack_limit.set(stack.limit);
        let suspension = &mut stack.innermost().suspension;
        suspension.registers()[Register::R15] = shared.next.get() as u64;
        // SAFETY: `shared` has just been brought up to date, and the caller has seen to the rest.
        unsafe { suspension.run(shared) };
        let registers = suspension.registers();
        shared.next.set(registers[Register::R15] as usize);
        // SAFETY: that is the allocation pointer as the code has left it.
        unsafe { shared.unload(context) };
        linker.request(std::mem::take(&mut registers.link))
    }

    pub(super) fn has_activation(&self) -> bool {
        self.stack.is_in_use()
    }

    /// The unit that was entered.
    #[inline]
    pub(crate) fn unit(&mut self) -> Unit {
        self.stack.innermost().unit
    }

    /// Whether the pending request is a tail call from the code's only frame.
    #[inline]
    pub(crate) fn is_vacated(&mut self) -> bool {
        // SAFETY: the activations are suspended at requests, in this linker's code.
        unsafe { self.stack.is_vacated(&self.linker.returns) }
    }

    /// Ends the activation.
    ///
    /// # Safety
    ///
    /// It has no frames left: it has finished, or [`Runtime::is_vacated`].
    #[inline]
    pub(crate) unsafe fn leave(&mut self) {
        // SAFETY: as the caller promises.
        unsafe {
            self.stack.pop();
        }
    }

    /// The locals that a compiled loop expects, and the buffer in which it expects them.
    #[inline]
    pub(crate) fn loop_inputs(&self, unit: Unit) -> (&[u32], &[Cell<Word>]) {
        (&self.interface(unit).inputs, &self.buffer)
    }

    /// Ends the activation of a loop that has finished. Gives the instruction at which the
    /// interpreter goes on, and the locals that are live there with their contents.
    ///
    /// # Safety
    ///
    /// The code has just made [`Request::Finish`].
    pub(crate) unsafe fn leave_loop(
        &mut self,
        unit: Unit,
    ) -> (u32, impl Iterator<Item = (u32, Word)>) {
        let pc = self.stack.registers()[RESULTS[0]] as u32;
        // SAFETY: code that has finished has no frames left.
        unsafe { self.stack.pop() };
        let exits = &self.interface(unit).exits;
        let exit = exits.iter().find(|exit| exit.pc == pc).expect("the loop has this exit");
        (exit.pc, exit.locals.iter().copied().zip(self.buffer.iter().map(Cell::get)))
    }

    fn interface(&self, unit: Unit) -> &LoopInterface {
        &self.units[&unit].as_ref().expect("the loop has been compiled").interface
    }

    /// Ends the activation after a [`Stop`], and shows `report` the function and the instruction of
    /// each frame that belongs in a call stack.
    pub(crate) fn abandon(&mut self, mut report: impl FnMut(u32, u32)) {
        let report_site = |site: &ReturnSite| {
            if let Some((function, pc)) = site.unit.function().zip(site.pc) {
                report(function, pc);
            }
        };
        // SAFETY: the activations are suspended at requests, in this linker's code.
        unsafe { self.stack.abandon(&self.linker.returns, report_site) };
    }

    pub(super) fn visit(&mut self, scope: Scope, visit: &mut impl FnMut(&mut Value)) {
        // SAFETY: the activations are suspended at requests, in this linker's code.
        unsafe { self.stack.visit(&self.linker.returns, scope, visit) };
    }
}

/// Reading a request and answering it. A wrong answer does no harm until [`Runtime::run`].
impl Runtime<'_> {
    /// The words in the first argument registers.
    #[inline]
    pub(crate) fn request_words(&mut self) -> [Word; 4] {
        let registers = self.stack.registers();
        std::array::from_fn(|index| registers[ARGUMENTS[index]])
    }

    /// Where values are passed for which there is no register.
    #[inline]
    pub(crate) fn buffer(&self) -> &[Cell<Word>] {
        &self.buffer
    }

    /// The arguments of the call that the code asks for.
    #[inline]
    pub(crate) fn arguments(&mut self, kinds: &[Kind]) -> Words {
        read(self.stack.registers(), &self.buffer, &ARGUMENTS, kinds)
    }

    /// The results of a function that has returned.
    #[inline]
    pub(crate) fn results(&mut self, kinds: &[Kind]) -> Words {
        read(self.stack.registers(), &self.buffer, &RESULTS, kinds)
    }

    /// Answers a call.
    #[inline]
    pub(crate) fn set_results(&mut self, kinds: &[Kind], results: &[Word]) {
        write(self.stack.registers(), &self.buffer, &RESULTS, kinds, results);
    }

    /// Answers a request for a primitive, an import or a global.
    #[inline]
    pub(crate) fn answer(&mut self, word: Word) {
        self.shared.answer.set(word);
    }

    /// Holds the request that the interpreter is working on for the code.
    #[inline]
    pub(crate) fn awaited(&mut self) -> &mut Request {
        &mut self.stack.innermost().awaited
    }

    /// Makes the code go on as if it had called this address, and not made its request.
    #[inline]
    pub(crate) fn continue_at(&mut self, address: usize) {
        self.stack.registers().link = address;
    }

    /// Answers [`Request::Apply`] for a closure or thunk whose function has these parameters.
    pub(crate) fn continue_in_new_adapter(
        &mut self,
        header: Header,
        count: usize,
        params: &[Kind],
    ) -> Result<(), Stop> {
        let adapter = self.linker.add_adapter(header, count, params, &self.buffer)?;
        self.continue_at(adapter);
        Ok(())
    }

    /// Answers [`Request::Barrier`].
    #[inline]
    pub(crate) fn pass_barrier(&mut self) {
        let return_address = self.stack.pass_barrier();
        self.continue_at(return_address);
    }

    /// The bytes to grow by before the stack is used further, given how many there are to be had.
    #[inline]
    pub(crate) fn stack_shortfall(&self, room: usize) -> Option<usize> {
        self.stack.shortfall(room)
    }

    /// Grows the stack by bytes that have been charged to the memory limit.
    pub(crate) fn grow_stack(&mut self, bytes: usize) {
        self.stack.grow(bytes);
    }

    pub(super) fn shrink_stack(&mut self) -> usize {
        self.stack.shrink()
    }
}
