//! Changes bytecode at random, and keeps the changes that still verify.

use std::convert::Infallible;

use coal_bytecode::{Function, Instruction, Module, Operand, Primitive, verify};

use super::choices::Choices;

/// `module` with up to `count` changes.
pub fn mutate(mut module: Module, count: usize, choices: &mut Choices) -> Module {
    for _ in 0..count {
        let mut changed = module.clone();
        let function = choices.below(changed.functions.len());
        change(&mut changed.functions[function], choices);
        if verify(changed.clone()).is_ok() {
            module = changed;
        }
    }
    module
}

fn change(Function { code, .. }: &mut Function, choices: &mut Choices) {
    let (index, other) = (choices.below(code.len()), choices.below(code.len()));
    match (choices.below(8), code[index]) {
        (0, _) => code.swap(index, other),
        (1, _) => code[index] = code[other],
        (2, _) => {
            code[index] = Instruction::from_opcode(choices.byte()).unwrap_or(Instruction::Force)
        }
        (_, Instruction::Primitive(old)) => {
            let is_alike =
                |new: &Primitive| (new.params(), new.result()) == (old.params(), old.result());
            let alike: Vec<_> = Primitive::ALL.iter().copied().filter(is_alike).collect();
            code[index] = Instruction::Primitive(choices.pick(&alike));
        }
        (_, old) => {
            let Ok(new) = old.map_operands(|operand| Ok::<_, Infallible>(nudge(operand, choices)));
            code[index] = new;
        }
    }
}

fn nudge(operand: Operand, choices: &mut Choices) -> u64 {
    match operand {
        Operand::I32(_) | Operand::I64(_) => choices.integer() as u64,
        Operand::F32(_) => (choices.double() as f32).to_bits().into(),
        Operand::F64(_) => choices.double().to_bits(),
        Operand::Target(target) => {
            (u64::from(target) + choices.below(33) as u64).saturating_sub(16)
        }
        Operand::Number(number) => (u64::from(number) + choices.below(3) as u64).saturating_sub(1),
        _ => {
            let bound = choices.pick(&[4, 16, 64]);
            choices.below(bound) as u64
        }
    }
}
