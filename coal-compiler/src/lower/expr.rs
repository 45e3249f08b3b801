//! Expressions that give a value without choosing a path.

use coal_bytecode::Primitive;
use rug::Integer;

use super::Lowerer;
use super::builder::Destination;
use super::control::connective;
use super::template::{Callee, Op, TypedOp};
use crate::ir::{self, Atom, Constant};
use crate::model::tree::{
    ExprId, ExprKind, Field, IntegerLiteral, Literal, NewValue, Piece, Update,
};
use crate::model::{ConstructorId, Ty};
use crate::stack::guarded;

impl Lowerer<'_> {
    pub(super) fn value(&mut self, expr: ExprId) -> Atom {
        guarded(|| self.unguarded_value(expr))
    }

    fn unguarded_value(&mut self, id: ExprId) -> Atom {
        let expr = &self.body.exprs[id];
        self.out.span = expr.span;
        match &expr.kind {
            ExprKind::Use(_)
            | ExprKind::Constructor(_)
            | ExprKind::Lambda(..)
            | ExprKind::Clauses(_) => {
                let head = self.head(id);
                self.call(head, &[])
            }
            ExprKind::Integer(literal) => self.integer(literal),
            ExprKind::Literal(literal) => self.literal(literal),
            ExprKind::Tuple(items) => {
                let items = self.values(items);
                self.out.plain(ir::Op::Construct(0), items)
            }
            ExprKind::List(items) => {
                let (items, empty) = (self.values(items), self.construct(ConstructorId::NIL, &[]));
                items
                    .into_iter()
                    .rfold(empty, |rest, item| self.construct(ConstructorId::CONS, &[item, rest]))
            }
            ExprKind::Record(fields, base) => self.record(fields, *base),
            ExprKind::Update(update) => self.update(update),
            ExprKind::Interpolation(pieces) => self.interpolation(pieces),
            ExprKind::Suffixes(first, suffixes) => self.suffixes(*first, suffixes, None),
            ExprKind::Negate(negate, operand) => {
                let operand = self.value(*operand);
                self.out.push(Op::Call(Callee::Global(*negate)), [operand])
            }
            ExprKind::Not(operand) => {
                let operand = self.value(*operand);
                self.out.primitive(Primitive::EqI32, [operand, Atom::Int(0)])
            }
            ExprKind::Operators(order, operands, operators) if connective(operators).is_none() => {
                self.operators(*order, operands, operators)
            }
            ExprKind::Let(bindings, inner) => {
                bindings.iter().for_each(|&binding| self.binding(binding));
                self.value(*inner)
            }
            ExprKind::Fold(subject, extra, clauses) => self.fold(*subject, extra, clauses),
            ExprKind::Foreign(foreign) => self.foreign(foreign),
            ExprKind::TypedHole(hole) => self.typed_hole(*hole),
            ExprKind::Operators(..) | ExprKind::If(..) | ExprKind::Match(..) | ExprKind::Do(..) => {
                let join = self.out.new_block(1);
                self.finish(id, Destination::Block(join));
                self.out.switch_to(join);
                self.out.params()[0]
            }
            ExprKind::FoldFunction(_) | ExprKind::Unfold(..) | ExprKind::Error => {
                unreachable!("an accepted program has no such operand")
            }
        }
    }

    fn record(&mut self, fields: &[Field<ExprId>], base: Option<ExprId>) -> Atom {
        let mut values = self.values(&fields.iter().map(|field| field.value).collect::<Vec<_>>());
        values.push(base.map_or(Atom::UNIT, |base| self.value(base)));
        let ty = base.map_or(Ty::EMPTY_RECORD, |base| self.body.exprs[base].ty);
        let labels = fields.iter().map(|field| field.label).collect();
        self.out.push(Op::Typed(TypedOp::Extend(labels), ty), values)
    }

    fn update(&mut self, update: &Update) -> Atom {
        let span = self.out.span;
        let mut records = vec![self.value(update.record); update.levels.len()];
        let values = self.values(&update.values);
        self.out.span = span;
        // The old records are read from the outside in, and then copied from the inside out.
        for (index, level) in update.levels.iter().enumerate() {
            for field in &level.fields {
                if let NewValue::Updated(inner) = field.value {
                    let select = Op::Typed(TypedOp::Select(field.label), level.ty);
                    records[inner] = self.out.push(select, [records[index]]);
                }
            }
        }
        for (index, level) in update.levels.iter().enumerate().rev() {
            let new = level.fields.iter().map(|field| match field.value {
                NewValue::Given(value) => values[value],
                NewValue::Updated(inner) => records[inner],
            });
            let labels = level.fields.iter().map(|field| field.label).collect();
            let replace = Op::Typed(TypedOp::Replace(labels), level.ty);
            records[index] = self.out.push(replace, new.chain([records[index]]));
        }
        records[0]
    }

    /// Appends from left to right, which takes time in proportion to the length of the result.
    fn interpolation(&mut self, pieces: &[Piece]) -> Atom {
        let mut joined = None;
        for piece in pieces {
            let text = match *piece {
                Piece::Text(ref text) => self.literal(&Literal::String(text.clone())),
                Piece::Part(_, part) if self.body.exprs[part].ty == Ty::STRING => self.value(part),
                Piece::Part(as_text, part) => {
                    let value = self.value(part);
                    self.out.span = self.body.exprs[part].span;
                    self.out.push(Op::Call(Callee::Global(as_text)), [value])
                }
            };
            let append = |front| self.out.primitive(Primitive::StringAppend, [front, text]);
            joined = Some(joined.map_or(text, append));
        }
        joined.unwrap_or_else(|| self.literal(&Literal::String("".into())))
    }

    pub(super) fn integer(&mut self, literal: &IntegerLiteral) -> Atom {
        let source = match (literal.value.to_i32(), literal.value.to_i64()) {
            (Some(small), _) => Atom::Int(small),
            (_, Some(large)) => self.shared.constants.intern(Constant::I64(large)),
            _ => self.shared.constants.intern(Constant::Big(literal.value.clone())),
        };
        self.out.push(Op::Call(Callee::Global(literal.convert)), [source])
    }

    /// The constant for an integer pattern, if its type is known to be a standard integer type.
    pub(super) fn integer_key(&mut self, value: &Integer, ty: Ty) -> Option<Atom> {
        let ty = self.body.settled(&self.program.types, ty);
        let traits = [self.program.known.numeric, self.program.known.comparable];
        let is_plain = matches!(ty, Ty::INT32 | Ty::INT64 | Ty::BIGNUM | Ty::NAT)
            && traits.into_iter().all(|id| self.shared.is_standard(self.program, id, ty));
        if is_plain { self.shared.number(ty, value) } else { None }
    }

    pub(super) fn literal(&mut self, literal: &Literal) -> Atom {
        self.shared.constants.intern(match literal {
            Literal::Char(char) => return Atom::Int(*char as i32),
            Literal::Float(float) => Constant::F32(float.to_bits()),
            Literal::Double(double) => Constant::F64(double.to_bits()),
            Literal::String(text) => Constant::String(text.as_ref().into()),
        })
    }
}
