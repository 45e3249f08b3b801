//! Checks a function's instructions, by following the kinds on its operand stack.

use super::{MAX_COUNT, Part, Problem, Verifier, VerifyError, block, exists, require, within};
use crate::effect::Kinds;
use crate::{Flow, Function, Instruction, Kind, Operand};

impl Verifier<'_> {
    /// Checks a function whose declarations are sound, and gives its greatest stack depth.
    pub(super) fn body(&self, function_index: usize) -> Result<u32, VerifyError> {
        let function = &self.module.functions[function_index];
        if !matches!(function.code.last().map(|last| last.flow()), Some(Flow::Jump | Flow::Leave)) {
            let part = Part::Function(function_index);
            return Err(VerifyError { part, problem: Problem::RunsOffEnd });
        }
        let is_target = function.jump_targets();
        let mut stack = Vec::new();
        let mut max_depth = 0;
        for (index, &instruction) in function.code.iter().enumerate() {
            require(stack.is_empty() || !is_target[index], Problem::StackAtTarget)
                .and_then(|()| self.operands(function, instruction))
                .and_then(|()| self.special_rules(function, instruction))
                .and_then(|()| self.step(function, instruction, &mut stack))
                .map_err(|problem| {
                    let mnemonic = instruction.mnemonic();
                    let part = Part::Instruction { function: function_index, index, mnemonic };
                    VerifyError { part, problem }
                })?;
            max_depth = max_depth.max(stack.len() as u32);
        }
        Ok(max_depth)
    }

    fn operands(&self, function: &Function, instruction: Instruction) -> Result<(), Problem> {
        let module = self.module;
        let locals = function.params.len() + function.locals.len();
        let mut outcome = Ok(());
        instruction.for_each_operand(|operand| {
            outcome = outcome.and(match operand {
                Operand::Local(index) => exists("local", index, locals),
                Operand::Constant(index) => exists("constant", index, module.constants.len()),
                Operand::Function(index) => exists("function", index, module.functions.len()),
                Operand::Import(index) => exists("import", index, module.imports.len()),
                Operand::Target(index) => exists("instruction", index, function.code.len()),
                Operand::Table(index) => exists("table", index, function.tables.len()),
                _ => Ok(()),
            });
        });
        outcome
    }

    /// The rules that neither an operand's range nor a stack effect expresses.
    fn special_rules(&self, function: &Function, instruction: Instruction) -> Result<(), Problem> {
        let arguments = |count: u32| {
            require(count > 0, Problem::NoArguments)?;
            within("arguments", count as usize, MAX_COUNT)
        };
        match instruction {
            Instruction::Make(tag, count) => block(tag, count as usize),
            Instruction::Field(index, count) | Instruction::Fill(index, count) => {
                within("fields", count as usize, MAX_COUNT)?;
                exists("field", index, count as usize)
            }
            Instruction::Closure(index) => self.closure_function(index).map(drop),
            Instruction::Thunk(index) => {
                let callee = self.closure_function(index)?;
                require(callee.params.len() == callee.captures as usize + 1, Problem::UnfitForThunk)
            }
            Instruction::Global(index) => {
                let callee = self.function(index)?;
                let fits = callee.params.is_empty() && callee.results == [Kind::Any];
                require(fits, Problem::UnfitForGlobal)
            }
            Instruction::TailCall(index) => require(
                self.function(index)?.results == function.results,
                Problem::DifferentResults,
            ),
            Instruction::Apply(count) => arguments(count),
            Instruction::TailApply(count) => {
                arguments(count)?;
                require(function.results == [Kind::Any], Problem::DifferentResults)
            }
            _ => Ok(()),
        }
    }

    fn step(
        &self,
        function: &Function,
        instruction: Instruction,
        stack: &mut Vec<Kind>,
    ) -> Result<(), Problem> {
        let effect = self.module.stack_effect(function, instruction).expect("operands exist");
        pop(stack, effect.pops)?;
        stack.extend_from_slice(effect.pushes);
        if instruction == Instruction::Unreachable {
            stack.clear();
        }
        require(stack.is_empty() || instruction.flow() == Flow::Next, Problem::Leftovers)?;
        within("stack entries", stack.len(), MAX_COUNT)
    }
}

fn pop(stack: &mut Vec<Kind>, kinds: Kinds<'_>) -> Result<(), Problem> {
    let (needed, found) = (kinds.count(), stack.len());
    let base = found.checked_sub(needed).ok_or(Problem::Underflow { needed, found })?;
    stack.drain(base..).enumerate().try_for_each(|(index, found)| match kinds.get(index) {
        Some(expected) if expected != found => Err(Problem::WrongKind { expected, found }),
        _ => Ok(()),
    })
}
