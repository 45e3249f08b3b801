//! Chooses among many targets, by a number or by a value's tag.
//!
//! `tag` has one path for an object and one for an atom. Were they joined before the choice, each
//! target would have to tell them apart again. So the choice is made on both, and a target that
//! starts by reading a field of the value is reached only by objects.

use coal_bytecode::{Instruction, Kind, Primitive};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{self, InstBuilder, JumpTableData};
use hashbrown::HashMap;

use super::objects::LABEL;
use super::state::Fact;
use super::values::TRUSTED;
use super::{Body, Translator};
use crate::heap::ObjectShape;
use crate::stop::Stop;
use crate::value::Value;

/// With no more cases than this, besides the default, they are compared one by one.
const MOST_COMPARED: usize = 4;

/// A test for a larger tag than this is not worth a table.
const LARGEST_TESTED_TAG: i32 = 64;

/// In the table for atoms, this replaces a target that starts by reading a field, and so would
/// fault.
const ILL_TYPED: u32 = u32::MAX;

/// The end of a block that chooses by the tag of a local.
pub(super) struct Match {
    local: u32,
    /// The index of the `tag`.
    pub(super) pc: u32,
    /// The target for each tag, and then for all others.
    table: Vec<u32>,
}

impl Match {
    /// The match that some code ends in, if any. `end` is the index after that code.
    pub(super) fn ending(code: &[Instruction], end: u32, tables: &[Vec<u32>]) -> Option<Self> {
        use Instruction as I;
        let position = code.iter().rposition(|&it| it == I::Primitive(Primitive::Tag))?;
        let &I::Get(local) = code[..position].last()? else { return None };
        let test = |tag: i32, equal: u32, other: u32| {
            (0..=tag + 1).map(|entry| if entry == tag { equal } else { other }).collect()
        };
        let table = match code[position + 1..] {
            [I::Switch(table)] => tables[table as usize].clone(),
            [I::JumpIf(target)] => test(0, end, target),
            [I::JumpUnless(target)] => test(0, target, end),
            [I::ConstI32(tag @ 0..=LARGEST_TESTED_TAG), I::Primitive(Primitive::EqI32), jump] => {
                match jump {
                    I::JumpIf(target) => test(tag, target, end),
                    I::JumpUnless(target) => test(tag, end, target),
                    _ => return None,
                }
            }
            _ => return None,
        };
        Some(Self { local, pc: end - (code.len() - position) as u32, table })
    }
}

impl Translator<'_> {
    /// Translates the `tag` of a match, and all that follows it in its block.
    pub(super) fn match_tag(&mut self, body: &mut Body, Match { local, table, .. }: &Match) {
        let graph = body.graph;
        let reads_field = |target: u32| {
            let id = graph.block_at(target);
            let is_first = matches!(graph.code(id), [Instruction::Get(read), Instruction::Field(..), ..] if read == local);
            is_first && !graph.is_loop_head(id)
        };
        let (operand, value) = (self.state.peek(0), self.peek(0));
        let immediate = (!operand.fact.implies(Fact::Object)).then(|| {
            let is_immediate = self.lacks_bits(value, Value::POINTER_TAG);
            self.split(is_immediate)
        });
        self.state.learn(operand.identity, Fact::Object);
        let tag = self.cursor.ins().load(I32, TRUSTED, value, LABEL);
        self.choose(tag, table, |this, target| {
            // Reading a field checks the shape anyway.
            if !reads_field(target) {
                this.expect_shape(0, ObjectShape::Block);
            }
            this.state.discard(1);
            this.go_to(body, target);
        });

        let Some(immediate) = immediate else { return };
        self.take_up(immediate);
        let table: Vec<_> =
            table.iter().map(|&to| if reads_field(to) { ILL_TYPED } else { to }).collect();
        self.unbox_atom(Kind::I32);
        let tag = self.pop();
        self.choose(tag, &table, |this, target| match target {
            ILL_TYPED => this.fault(Stop::IllTyped),
            _ => this.go_to(body, target),
        });
    }

    /// Ends the present path. `follow` ends each of those that lead to the table's targets.
    pub(super) fn choose(
        &mut self,
        index: ir::Value,
        table: &[u32],
        mut follow: impl FnMut(&mut Self, u32),
    ) {
        let (&default, cases) = table.split_last().expect("the code is verified");
        let special = (0..).zip(cases).filter(|(_, target)| **target != default);
        if special.clone().count() <= MOST_COMPARED {
            for (case, &target) in special {
                let differs = self.cursor.ins().icmp_imm_u(IntCC::NotEqual, index, case);
                let others = self.split(differs);
                follow(self, target);
                self.take_up(others);
            }
            return follow(self, default);
        }
        let mut paths = Vec::new();
        let mut blocks = HashMap::new();
        let mut entry = |target: u32| {
            let block = *blocks.entry(target).or_insert_with(|| {
                let (block, path) = self.new_path();
                paths.push((path, target));
                block
            });
            self.cursor.func.dfg.block_call(block, &[])
        };
        let cases: Vec<_> = cases.iter().map(|&target| entry(target)).collect();
        let table = JumpTableData::new(entry(default), &cases);
        self.extras += cases.len();
        let table = self.cursor.func.create_jump_table(table);
        self.cursor.ins().br_table(index, table);
        for (path, target) in paths {
            self.take_up(path);
            follow(self, target);
        }
    }
}
