//! Builds a module's constants in the heap.

use coal_bytecode::{Constant, Verified};
use rug::Integer;
use rug::integer::Order;

use crate::heap::{Header, Heap, ObjectShape};
use crate::stop::Stop;
use crate::value::Value;

pub(super) fn build(heap: &Heap, program: &Verified) -> Result<Vec<Value>, Stop> {
    let constants = &program.module().constants;
    let mut values = Vec::with_capacity(constants.len());
    for constant in constants {
        // SAFETY: the program is verified.
        values.push(unsafe { value(heap, constant, &values)? });
    }
    Ok(values)
}

/// # Safety
///
/// The constant is one of a verified module.
unsafe fn value(heap: &Heap, constant: &Constant, earlier: &[Value]) -> Result<Value, Stop> {
    let compound = |shape, label, parts: &[u32]| {
        let header = Header::labelled(shape, parts.len(), label);
        // SAFETY: the verifier has checked the number of parts, and a closure's function.
        unsafe { heap.object(header, parts.iter().map(|&part| earlier[part as usize])) }
    };
    match constant {
        Constant::I32(number) => Ok(Value::atom(*number)),
        Constant::I64(number) => heap.box_i64(*number),
        Constant::F32(bits) => Ok(Value::atom(*bits as i32)),
        Constant::F64(bits) => heap.box_f64(f64::from_bits(*bits)),
        Constant::Big { negative, magnitude } => {
            heap.require_outside(magnitude.len())?;
            let magnitude = Integer::from_digits(magnitude, Order::Lsf);
            heap.box_big(&if *negative { -magnitude } else { magnitude })
        }
        Constant::String(text) => heap.string(text),
        Constant::Block { tag, fields } => compound(ObjectShape::Block, *tag, fields),
        Constant::Closure { function, captures } => {
            compound(ObjectShape::Closure, *function, captures)
        }
        _ => Err(Stop::IllTyped),
    }
}
