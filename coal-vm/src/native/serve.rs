//! Runs machine code and answers its requests, until the interpreter has to take over.
//!
//! Each activation stands in for a frame of the interpreter. That of a function is empty. That of a
//! loop keeps the locals which the loop does not use, and has an empty frame above it.

#![allow(unsafe_code)]

use std::cell::Cell;

use coal_bytecode::{Function, Kind, Primitive};
use smallvec::SmallVec;

use super::convention::{ARGUMENTS, Location, MOST_HELD, RESULTS, Request, Unit, locations};
use super::switch::Registers;
use super::x64::Register;
use super::{Runtime, code_of};
use crate::heap::{Header, Heap, Scope, Shape};
use crate::interpreter::{self, Exit};
use crate::machine::{Machine, Stop};
use crate::primitive::{Context, call_host};
use crate::value::{Value, Word, from_i32, to_i32};

type Words = SmallVec<[Word; 8]>;

/// After [`Exit::Hot`], goes on in the unit's code.
pub(super) fn enter(machine: &mut Machine, unit: Unit, address: usize) -> Result<Exit, Stop> {
    grow_stack(machine)?;
    let function = definition(machine, unit);
    let arguments = if let Unit::Loop { .. } = unit {
        take_locals(machine, unit)?;
        Words::new()
    } else {
        Words::from_slice(interpreter::slots(machine, function.params.len()))
    };
    let Runtime { stack, linker, buffer, .. } = machine.native.runtime();
    let registers = stack.push(unit).registers();
    write(registers, buffer, &ARGUMENTS, &function.params[..arguments.len()], &arguments);
    registers[Register::RAX] = address as u64;
    registers.link = linker.landmarks.start;
    proceed(machine)
}

/// After [`Exit::Returned`], gives the results to the code that waits for them.
pub(super) fn resume(machine: &mut Machine) -> Result<Exit, Stop> {
    match machine.native.runtime().stack.innermost().awaited {
        Request::Run(unit) => {
            let kinds = &definition(machine, unit).results;
            let results = Words::from_slice(interpreter::slots(machine, kinds.len()));
            let Runtime { stack, buffer, .. } = machine.native.runtime();
            write(stack.registers(), buffer, &RESULTS, kinds, &results);
        }
        Request::Global(function) => {
            let result = interpreter::slots(machine, 1)[0];
            machine.heap.set_global(function, Value(result));
            machine.native.runtime().shared.answer.set(result);
        }
        other => unreachable!("the interpreter does not work on {other:?}"),
    }
    proceed(machine)
}

/// After a [`Stop`], closes the innermost activation and adds its frames to the trace.
pub(super) fn unwind(machine: &mut Machine) {
    let Runtime { stack, linker, .. } = machine.native.runtime();
    let unit = stack.innermost().unit;
    stack.abandon(&linker.landmarks, |site| {
        if let Some((function, pc)) = site.unit.function().zip(site.pc) {
            machine.trace.push(function, pc);
        }
    });
    if let Unit::Loop { .. } = unit {
        machine.interpreter.abandon_loop();
    }
}

/// Runs the innermost activation, and then the interpreter.
fn proceed(machine: &mut Machine) -> Result<Exit, Stop> {
    let request = serve(machine).inspect_err(|_| unwind(machine))?;
    let Runtime { stack, linker, buffer, .. } = machine.native.runtime();
    stack.innermost().awaited = request;
    match request {
        Request::Global(function) => interpreter::call(machine, function, &[]),
        Request::Run(Unit::Function(function)) => {
            let kinds = &machine.program.module().functions[function as usize].params;
            let arguments = read(stack.registers(), buffer, &ARGUMENTS, kinds);
            // Tail calls that go back and forth between the engines must take no stack either.
            if stack.is_vacated(&linker.landmarks) {
                stack.pop();
                interpreter::replace(machine, function, &arguments)
            } else {
                interpreter::call(machine, function, &arguments)
            }
        }
        _ => finish(machine),
    }
}

/// Closes an activation whose unit has returned.
fn finish(machine: &mut Machine) -> Result<Exit, Stop> {
    let unit = machine.native.runtime().stack.innermost().unit;
    let function = definition(machine, unit);
    let Runtime { stack, buffer, units, .. } = machine.native.runtime();
    if let (Unit::Loop { function, .. }, Some(Some(compiled))) = (unit, units.get(&unit)) {
        let exit = &compiled.ports.exits[stack.registers()[RESULTS[0]] as u32 as usize];
        stack.pop();
        let locals = exit.locals.iter().copied().zip(buffer.iter().map(Cell::get));
        machine.interpreter.take_back_loop(function, exit.pc, locals);
        return interpreter::resume(machine);
    }
    let results = read(stack.registers(), buffer, &RESULTS, &function.results);
    stack.pop();
    interpreter::finish(machine, &results)
}

/// Answers requests until there is one for the interpreter.
fn serve(machine: &mut Machine) -> Result<Request, Stop> {
    loop {
        let request = switch(machine);
        let registers = machine.native.runtime().stack.registers();
        let [a, b, c, d] = std::array::from_fn(|index| registers[ARGUMENTS[index]]);
        let answer = match request {
            Request::Primitive(primitive) => machine
                .primitive(primitive.unwrap_or_else(|| Primitive::ALL[d as usize]), [a, b, c])?,
            Request::Host(import) => host(machine, import)?.0,
            Request::Global(function) => {
                return match machine.heap.globals[function as usize].replace(Heap::RUNNING) {
                    Heap::RUNNING => Err(Stop::Cycle),
                    _ => Ok(request),
                };
            }
            Request::Run(Unit::Function(_)) | Request::Finish => return Ok(request),
            _ => {
                assist(machine, request, a)?;
                continue;
            }
        };
        machine.native.runtime().shared.answer.set(answer);
    }
}

/// Runs the innermost activation up to its next request.
#[inline(always)]
fn switch(machine: &mut Machine) -> Request {
    let Machine { native, heap, fuel, scratch, .. } = machine;
    let Runtime { shared, stack, linker, .. } = native.runtime();
    // Code names the primitive when it calls one.
    let mut context = Context { primitive: Primitive::ALL[0], heap, fuel, scratch };
    shared.load(&context);
    shared.context.set(&raw mut context as usize);
    shared.stack_limit.set(stack.limit);
    let suspension = &mut stack.innermost().suspension;
    suspension.registers()[Register::R15] = shared.next.get() as u64;
    // SAFETY: the code has what it was entered with, or has had its request answered.
    unsafe { suspension.run(shared) };
    let registers = suspension.registers();
    shared.next.set(registers[Register::R15] as usize);
    shared.unload(&mut context);
    linker.request(std::mem::take(&mut registers.link))
}

/// Does what a request without an answer asks. `argument` is its first.
fn assist(machine: &mut Machine, request: Request, argument: Word) -> Result<(), Stop> {
    let target = match request {
        Request::Collect => return machine.collect(Scope::Young),
        Request::GrowStack => return grow_stack(machine),
        Request::Refuel => return machine.fuel.refill(),
        Request::Fault(stop) => return Err(stop),
        Request::Remember => {
            machine.heap.remember(argument as *mut Value);
            return Ok(());
        }
        Request::Barrier => machine.native.runtime().stack.pass_barrier(),
        Request::Run(routine) => code_of(machine, routine)?.ok_or(Stop::OutOfMemory)?,
        Request::Apply(count) => return apply(machine, count.into()),
        _ => unreachable!("{request:?} has an answer"),
    };
    machine.native.runtime().stack.registers().link = target;
    Ok(())
}

fn grow_stack(machine: &mut Machine) -> Result<(), Stop> {
    if let Some(bytes) = machine.native.runtime().stack.shortfall(machine.heap.room()) {
        machine.charge(bytes)?;
        machine.native.runtime().stack.grow(bytes);
    }
    Ok(())
}

fn host(machine: &mut Machine, import: u32) -> Result<Value, Stop> {
    let count = machine.program.module().imports[import as usize].params.len();
    let words = &machine.native.runtime().buffer[..count];
    let arguments: Vec<_> = words.iter().map(|word| Value(word.get())).collect();
    call_host(machine, import, &arguments)
}

/// Makes the adapter that a closure or thunk lacks, or else a large closure that still lacks
/// arguments.
fn apply(machine: &mut Machine, count: usize) -> Result<(), Stop> {
    let Runtime { stack, linker, buffer, .. } = machine.native.runtime();
    let kinds = &[Kind::Any; ARGUMENTS.len()][..=count];
    let mut values = read(stack.registers(), buffer, &ARGUMENTS, kinds);
    let header = machine.heap.header(Value(values[0])).ok_or(Stop::IllTyped)?;
    let params = &machine.program.module().functions[header.label() as usize].params;
    if header.fields() <= MOST_HELD || header.fields() + count >= params.len() {
        stack.registers().link = linker.add_adapter(header, count, params, buffer)?;
        return Ok(());
    }
    let header = Header::labelled(Shape::Closure, header.fields() + count, header.label());
    let base = machine.pinned.len();
    machine.pinned.extend(values.drain(..).map(Value));
    let closure = machine.with_memory(|Machine { heap, pinned, .. }| {
        let held = heap.contents(pinned[base], Shape::Closure)?;
        heap.object(header, held.iter().chain(&pinned[base + 1..]).copied())
    });
    machine.pinned.truncate(base);
    machine.native.runtime().stack.registers()[RESULTS[0]] = closure?.0;
    Ok(())
}

/// Moves the locals that a loop uses from the interpreter's frame to the transfer buffer.
fn take_locals(machine: &mut Machine, unit: Unit) -> Result<(), Stop> {
    interpreter::prepare_loop(machine)?;
    let Runtime { units, buffer, .. } = machine.native.runtime();
    let inputs = units[&unit].as_ref().map_or(&[][..], |compiled| &compiled.ports.inputs);
    machine.interpreter.lend_loop(inputs, |position, word| buffer[position].set(word));
    Ok(())
}

fn definition<'a>(machine: &Machine<'a>, unit: Unit) -> &'a Function {
    let function = unit.function().expect("the interpreter has no dealings with routines");
    &machine.program.module().functions[function as usize]
}

/// The arguments or results that code has passed, in the `integers` registers and elsewhere.
fn read(
    registers: &Registers,
    buffer: &[Cell<Word>],
    integers: &[Register],
    kinds: &[Kind],
) -> Words {
    let mut words = smallvec::smallvec![0; kinds.len()];
    for (position, location) in locations(kinds) {
        let widen = |bits| if is_narrow(kinds[position]) { from_i32(bits as i32) } else { bits };
        words[position] = match location {
            Location::Integer(index) => widen(registers[integers[index]]),
            Location::Float(index) => widen(registers.floats[index]),
            Location::Buffer => buffer[position].get(),
        };
    }
    words
}

fn write(
    registers: &mut Registers,
    buffer: &[Cell<Word>],
    integers: &[Register],
    kinds: &[Kind],
    words: &[Word],
) {
    for (position, location) in locations(kinds) {
        let word = words[position];
        let bits = if is_narrow(kinds[position]) { to_i32(word) as u64 } else { word };
        match location {
            Location::Integer(index) => registers[integers[index]] = bits,
            Location::Float(index) => registers.floats[index] = bits,
            Location::Buffer => buffer[position].set(word),
        }
    }
}

/// Whether a value is in the low half of its register, but in the high half of its [`Word`].
fn is_narrow(kind: Kind) -> bool {
    matches!(kind, Kind::I32 | Kind::F32)
}
