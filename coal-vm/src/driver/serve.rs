//! Runs machine code and answers its requests, until the interpreter has to take over.
//!
//! An *activation* is the frames that come of one entry into machine code. Each activation stands
//! in for a frame of the interpreter. That of a function is empty. That of a loop keeps the locals
//! which the loop does not use, and has an empty frame above it.

use coal_bytecode::{Function, Kind, Primitive};

use crate::heap::{Header, Heap, ObjectShape, Scope};
use crate::interpreter::{self, Exit, Machine};
use crate::machine::call_host;
use crate::native::{MOST_APPLIED, MOST_HELD, Request, Subject, Unit, Words};
use crate::primitive::Context;
use crate::stop::Stop;
use crate::value::{Value, Word};

/// The address of a unit's code, which is compiled on the first call, unless that is not possible.
pub(super) fn code_of(machine: &mut Machine, unit: Unit) -> Result<Option<usize>, Stop> {
    let Some(runtime) = machine.native.running() else { return Ok(None) };
    let subject = Subject {
        module: machine.program.module(),
        heap: &machine.heap,
        constants: &machine.constants,
        is_metered: machine.fuel.is_metered(),
    };
    runtime.code_of(subject, unit)
}

/// Goes on in a unit's code.
///
/// # Safety
///
/// The interpreter has just reported [`Exit::Hot`] for this unit, whose code is at `address`.
pub(super) unsafe fn enter(
    machine: &mut Machine,
    unit: Unit,
    address: usize,
) -> Result<Exit, Stop> {
    grow_stack(machine)?;
    let function = definition(machine, unit);
    // SAFETY: the interpreter's top frame is at the unit's start, so it holds what the code
    // expects. Nothing collects between taking those values and running the code.
    unsafe {
        let arguments = if let Unit::Loop { .. } = unit {
            interpreter::prepare_loop(machine)?;
            let (inputs, buffer) = machine.native.runtime().loop_inputs(unit);
            machine.interpreter.lend_loop(inputs, |position, word| buffer[position].set(word));
            Words::new()
        } else {
            Words::from_slice(interpreter::slots(machine, function.params.len()))
        };
        let kinds = &function.params[..arguments.len()];
        machine.native.runtime().enter(unit, address, kinds, &arguments);
        proceed(machine)
    }
}

/// Gives the interpreter's results to the code that waits for them, and goes on there.
///
/// # Safety
///
/// The interpreter has just reported [`Exit::Returned`].
pub(super) unsafe fn resume(machine: &mut Machine) -> Result<Exit, Stop> {
    // SAFETY: the first slots hold the results of the function that the code asked for, and that of
    // a global gives one value. Handing them over answers the request.
    unsafe {
        match *machine.native.runtime().awaited() {
            Request::Run(unit) => {
                let kinds = &definition(machine, unit).results;
                let results = Words::from_slice(interpreter::slots(machine, kinds.len()));
                machine.native.runtime().set_results(kinds, &results);
            }
            Request::Global(function) => {
                let result = interpreter::slots(machine, 1)[0];
                machine.heap.set_global(function, Value::from_bits(result));
                machine.native.runtime().answer(result);
            }
            other => unreachable!("the interpreter does not work on {other:?}"),
        }
        proceed(machine)
    }
}

/// After a [`Stop`], closes the innermost activation and adds its frames to the trace.
///
/// # Safety
///
/// The interpreter's top frame is the one that this activation stands in for.
pub(super) unsafe fn unwind(machine: &mut Machine) {
    let runtime = machine.native.runtime();
    let unit = runtime.unit();
    runtime.abandon(|function, pc| machine.trace.push(function, pc));
    if let Unit::Loop { .. } = unit {
        machine.interpreter.abandon_loop();
    }
}

/// Runs the innermost activation, and then the interpreter.
///
/// # Safety
///
/// As for [`serve`].
unsafe fn proceed(machine: &mut Machine) -> Result<Exit, Stop> {
    // SAFETY: `serve` leaves the interpreter's frames as they were. Compiled code passes a function
    // the kinds of its parameters, and the function of a global has none.
    unsafe {
        let request = serve(machine).inspect_err(|_| unwind(machine))?;
        let runtime = machine.native.runtime();
        *runtime.awaited() = request;
        match request {
            Request::Global(function) => interpreter::call(machine, function, &[]),
            Request::Run(Unit::Function(function)) => {
                let kinds = &machine.program.module().functions[function as usize].params;
                let arguments = runtime.arguments(kinds);
                // Tail calls that go back and forth between the engines must take no stack either.
                if runtime.is_vacated() {
                    runtime.leave();
                    interpreter::replace(machine, function, &arguments)
                } else {
                    interpreter::call(machine, function, &arguments)
                }
            }
            _ => finish(machine),
        }
    }
}

/// Closes the innermost activation, and goes on in the interpreter.
///
/// # Safety
///
/// The activation has just made [`Request::Finish`].
unsafe fn finish(machine: &mut Machine) -> Result<Exit, Stop> {
    let unit = machine.native.runtime().unit();
    let kinds = &definition(machine, unit).results;
    let runtime = machine.native.runtime();
    // SAFETY: a loop has left the locals that are live at its exit, and a function its results.
    // The interpreter's top frame is the one that `enter` took over.
    unsafe {
        if let Unit::Loop { function, .. } = unit {
            let (pc, locals) = runtime.leave_loop(unit);
            machine.interpreter.take_back_loop(function, pc, locals);
            return interpreter::resume(machine);
        }
        let results = runtime.results(kinds);
        runtime.leave();
        interpreter::finish(machine, &results)
    }
}

/// Runs the innermost activation and answers its requests, until there is one for the interpreter.
///
/// # Safety
///
/// The activation has just been entered, or its last request has just been answered.
unsafe fn serve(machine: &mut Machine) -> Result<Request, Stop> {
    loop {
        let Machine { native, heap, fuel, scratch, regexes, .. } = machine;
        let runtime = native.runtime();
        // Code names the primitive when it calls one.
        let mut context = Context { primitive: Primitive::ALL[0], heap, fuel, scratch, regexes };
        // SAFETY: the caller has seen to the first turn, and each turn answers its request.
        let request = unsafe { runtime.run(&mut context) };
        let [a, b, c, d] = runtime.request_words();
        let answer = match request {
            Request::Primitive(primitive) => {
                let primitive = primitive.unwrap_or_else(|| Primitive::ALL[d as usize]);
                // SAFETY: the code passes the primitive's arguments, which the verifier has
                // checked.
                unsafe { machine.primitive(primitive, [a, b, c])? }
            }
            // SAFETY: that is the request.
            Request::Host(import) => unsafe { host(machine, import)?.bits() },
            Request::Global(function) => {
                return match machine.heap.globals[function as usize].replace(Heap::RUNNING) {
                    Heap::RUNNING => Err(Stop::Cycle),
                    _ => Ok(request),
                };
            }
            Request::Run(Unit::Function(_)) | Request::Finish => return Ok(request),
            _ => {
                // SAFETY: that is the request, and this is its first word.
                unsafe { assist(machine, request, a)? };
                continue;
            }
        };
        machine.native.runtime().answer(answer);
    }
}

/// Does what a request without an answer asks.
///
/// # Safety
///
/// The code has just made this request, with `argument` as its first word.
unsafe fn assist(machine: &mut Machine, request: Request, argument: Word) -> Result<(), Stop> {
    match request {
        Request::Collect => machine.collect(Scope::Young)?,
        Request::GrowStack => grow_stack(machine)?,
        Request::Refuel => machine.fuel.refill()?,
        Request::Fault(stop) => return Err(stop),
        // SAFETY: the code passes the address of the old object's slot that it has just written.
        Request::Remember => unsafe { machine.heap.remember(argument as *mut Value) },
        Request::Barrier => machine.native.runtime().pass_barrier(),
        Request::Run(routine) => {
            let address = code_of(machine, routine)?.ok_or(Stop::OutOfMemory)?;
            machine.native.runtime().continue_at(address);
        }
        // SAFETY: that is the request.
        Request::Apply(count) => unsafe { apply(machine, count.into())? },
        _ => unreachable!("{request:?} has an answer"),
    }
    Ok(())
}

#[inline(always)]
fn grow_stack(machine: &mut Machine) -> Result<(), Stop> {
    if let Some(bytes) = machine.native.runtime().stack_shortfall(machine.heap.room()) {
        machine.charge(bytes)?;
        machine.native.runtime().grow_stack(bytes);
    }
    Ok(())
}

/// # Safety
///
/// The code has just made [`Request::Host`] for this import.
unsafe fn host(machine: &mut Machine, import: u32) -> Result<Value, Stop> {
    let count = machine.program.module().imports[import as usize].params.len();
    let words = &machine.native.runtime().buffer()[..count];
    // SAFETY: the code has put the arguments in the buffer, and those of an import are all values.
    let arguments: Vec<_> =
        words.iter().map(|word| unsafe { Value::from_bits(word.get()) }).collect();
    call_host(machine, import, &arguments)
}

/// Makes the adapter that a closure or thunk lacks, or else a large closure that still lacks
/// arguments.
///
/// # Safety
///
/// The code has just made [`Request::Apply`] with this count.
unsafe fn apply(machine: &mut Machine, count: usize) -> Result<(), Stop> {
    let runtime = machine.native.runtime();
    let words = runtime.arguments(&[Kind::Any; MOST_APPLIED + 1][..=count]);
    // SAFETY: the code passes the closure and its arguments, which are all values.
    let value = |&word: &Word| unsafe { Value::from_bits(word) };
    let header = machine.heap.header(value(&words[0])).ok_or(Stop::IllTyped)?;
    let params = &machine.program.module().functions[header.label() as usize].params;
    if header.fields() <= MOST_HELD || header.fields() + count >= params.len() {
        return runtime.continue_in_new_adapter(header, count, params);
    }
    let header = Header::labelled(ObjectShape::Closure, header.fields() + count, header.label());
    let base = machine.pinned.len();
    machine.pinned.extend(words.iter().map(value));
    let closure = machine.with_memory(|Machine { heap, pinned, .. }| {
        let held = heap.contents(pinned[base], ObjectShape::Closure)?;
        // SAFETY: the label is that of a closure, and the new one still lacks arguments.
        unsafe { heap.object(header, held.iter().chain(&pinned[base + 1..]).copied()) }
    });
    machine.pinned.truncate(base);
    machine.native.runtime().set_results(&[Kind::Any], &[closure?.bits()]);
    Ok(())
}

fn definition<'a>(machine: &Machine<'a>, unit: Unit) -> &'a Function {
    let function = unit.function().expect("the interpreter has no dealings with routines");
    &machine.program.module().functions[function as usize]
}
