//! Builds a module's constants in the heap.

use coal_bytecode::Constant;
use rug::Integer;
use rug::integer::Order;

use super::Stop;
use crate::heap::{Header, Heap, Shape};
use crate::value::Value;

pub(super) fn build(heap: &Heap, constants: &[Constant]) -> Result<Vec<Value>, Stop> {
    let mut values = Vec::with_capacity(constants.len());
    for constant in constants {
        values.push(value(heap, constant, &values)?);
    }
    Ok(values)
}

fn value(heap: &Heap, constant: &Constant, earlier: &[Value]) -> Result<Value, Stop> {
    let compound = |shape, label, parts: &[u32]| {
        let header = Header::labelled(shape, parts.len(), label);
        heap.object(header, parts.iter().map(|&part| earlier[part as usize]))
    };
    match constant {
        Constant::I32(number) => Ok(Value::atom(*number)),
        Constant::I64(number) => heap.box_i64(*number),
        Constant::F32(bits) => Ok(Value::atom(*bits as i32)),
        Constant::F64(bits) => heap.box_f64(f64::from_bits(*bits)),
        Constant::Big { negative, magnitude } => {
            heap.require(magnitude.len())?;
            let magnitude = Integer::from_digits(magnitude, Order::Lsf);
            heap.box_big(&if *negative { -magnitude } else { magnitude })
        }
        Constant::String(text) => heap.string(text),
        Constant::Block { tag, fields } => compound(Shape::Block, *tag, fields),
        Constant::Closure { function, captures } => compound(Shape::Closure, *function, captures),
        _ => Err(Stop::IllTyped),
    }
}
