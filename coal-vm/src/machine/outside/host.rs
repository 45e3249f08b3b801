//! Calls to the embedder's functions.

use std::panic::{self, AssertUnwindSafe};

use coal_bytecode::HostType;
use rug::Integer;

use crate::primitive::character;

use crate::api::{FaultKind, HostValue, Printable};
use crate::heap::Heap;
use crate::machine::{Frames, Machine};
use crate::stop::{Stop, fault};
use crate::value::{Value, to_f32};

/// Calls an import. It is done with its arguments before it allocates.
pub(crate) fn call_host(
    machine: &mut Machine<impl Frames>,
    index: u32,
    args: &[Value],
) -> Result<Value, Stop> {
    let import = &machine.program.module().imports[index as usize];
    machine.outside.permit(&mut machine.fuel, "calling a host function", &import.name)?;
    let mut args = args.to_vec();
    machine.flatten(&mut args)?;
    let mut bytes = 0;
    let mut exported = Vec::with_capacity(args.len());
    for (&value, &expected) in args.iter().zip(&import.params) {
        exported.push(export(&machine.heap, value, expected)?);
        bytes += exported.last().map_or(0, size);
        if bytes > machine.heap.budget() {
            return Err(Stop::OutOfMemory);
        }
    }
    machine.fuel.spend(bytes)?;
    // What the host prints must come after what the program has printed.
    machine.outside.stream("write the output", |world| world.flush())?;
    // A panic must not unwind through machine code.
    let call = AssertUnwindSafe(|| (machine.outside.host)(index, &exported));
    let problem = match panic::catch_unwind(call) {
        Ok(Ok(result)) if result.host_type() == import.result => {
            machine.fuel.spend(size(&result))?;
            return machine.with_memory(|machine| import_value(&machine.heap, &result));
        }
        Ok(Ok(_)) => "it gave a value of another type than it was registered with".to_owned(),
        Ok(Err(message)) => message,
        Err(_) => "it panicked".to_owned(),
    };
    let (name, problem) = (Printable(&import.name), Printable(&problem));
    let message = format!("the host function `{name}` failed: {problem}");
    Err(machine.outside.stop(fault(FaultKind::Host, message)))
}

fn size(value: &HostValue) -> usize {
    match value {
        HostValue::String(text) => text.len(),
        HostValue::Bignum(integer) | HostValue::Nat(integer) => size_of_val(integer.as_limbs()),
        _ => 0,
    }
}

fn export(heap: &Heap, value: Value, expected: HostType) -> Result<HostValue, Stop> {
    Ok(match (expected, value.as_atom()) {
        (HostType::Unit, Some(0)) => HostValue::Unit,
        (HostType::Bool, Some(truth @ (0 | 1))) => HostValue::Bool(truth == 1),
        (HostType::Char, Some(_)) => HostValue::Char(character(value.bits())),
        (HostType::Int32, Some(number)) => HostValue::Int32(number),
        (HostType::Float, Some(_)) => HostValue::Float(to_f32(value.bits())),
        (HostType::Int64, _) => HostValue::Int64(heap.unbox_i64(value)?),
        (HostType::Double, _) => HostValue::Double(heap.unbox_f64(value)?),
        (HostType::Bignum, _) => HostValue::Bignum(heap.big(value)?.clone()),
        (HostType::Nat, _) if *heap.big(value)? >= 0 => HostValue::Nat(heap.big(value)?.clone()),
        (HostType::String, _) => HostValue::String(heap.text(value)?.to_string()),
        _ => return Err(Stop::IllTyped),
    })
}

fn import_value(heap: &Heap, value: &HostValue) -> Result<Value, Stop> {
    match value {
        HostValue::Unit => Ok(Value::ZERO),
        HostValue::Bool(truth) => Ok(Value::atom(i32::from(*truth))),
        HostValue::Char(c) => Ok(Value::atom(*c as i32)),
        HostValue::Int32(number) => Ok(Value::atom(*number)),
        HostValue::Int64(number) => heap.box_i64(*number),
        HostValue::Float(number) => Ok(Value::float(*number)),
        HostValue::Double(number) => heap.box_f64(*number),
        HostValue::Nat(integer) if *integer < 0 => heap.box_big(&Integer::ZERO),
        HostValue::Bignum(integer) | HostValue::Nat(integer) => heap.box_big(integer),
        HostValue::String(text) => heap.string(text),
    }
}
