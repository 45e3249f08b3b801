//! Calls, selections and chains of operators.

use coal_bytecode::Primitive;

use super::Lowerer;
use super::builder::Destination;
use super::layout::ConstructorLayout;
use super::template::{Callee, Op, TypedOp};
use crate::ir::{self, Atom, Constant};
use crate::model::tree::{
    Associativity, ExprId, ExprKind, Operator, OperatorKind, Suffix, SuffixKind, Target,
};
use crate::model::{ConstructorId, Generics};
use crate::stack::guarded;

/// What may be called. All but a value cost nothing until they are.
#[derive(Clone, Copy)]
pub(super) enum Head {
    Value(Atom),
    /// A known function, perhaps with its first argument.
    Function(Callee, Option<Atom>),
    Constructor(ConstructorId),
}

impl Lowerer<'_> {
    pub(super) fn head(&mut self, id: ExprId) -> Head {
        let expr = &self.body.exprs[id];
        self.out.span = expr.span;
        match expr.kind {
            ExprKind::Use(at) => match self.body.uses[at].target {
                Target::Def(_) => Head::Function(Callee::Global(at), None),
                Target::Local(local) => self.local(local, at),
            },
            ExprKind::Constructor(id) => Head::Constructor(id),
            ExprKind::Lambda(..) | ExprKind::Clauses(_) => {
                Head::Function(Callee::Local(self.function(id, Generics::default()), None), None)
            }
            _ => Head::Value(self.value(id)),
        }
    }

    /// Gives `head` any number of arguments. With none, this is its value.
    pub(super) fn call(&mut self, head: Head, args: &[Atom]) -> Atom {
        let with = |first: Option<Atom>| first.into_iter().chain(args.iter().copied());
        match head {
            Head::Value(value) if args.is_empty() => value,
            Head::Value(closure) => self.out.plain(ir::Op::Apply, with(Some(closure))),
            Head::Function(callee, first) => self.out.push(Op::Call(callee), with(first)),
            Head::Constructor(id) => self.construct(id, args),
        }
    }

    pub(super) fn construct(&mut self, id: ConstructorId, args: &[Atom]) -> Atom {
        let arity = self.program.constructor(id).fields.len();
        if args.len() < arity {
            let function = self.graph(arity, Generics::default(), |this, fields| {
                let value = this.construct(id, fields);
                this.out.deliver(value, Destination::Return);
            });
            return self.call(Head::Function(Callee::Local(function, None), None), args);
        }
        match ConstructorLayout::of(self.program, id) {
            ConstructorLayout::Atom => Atom::Int(id.index as i32),
            ConstructorLayout::Block => {
                self.out.plain(ir::Op::Construct(id.index), args.iter().copied())
            }
            ConstructorLayout::Erased => args[0],
            ConstructorLayout::Zero => self.shared.constants.intern(Constant::Big(0.into())),
            ConstructorLayout::Succ => {
                let one = self.shared.constants.intern(Constant::Big(1.into()));
                self.out.primitive(Primitive::AddBig, [args[0], one])
            }
        }
    }

    /// Applies the suffixes. If there is a `piped` argument, the last is a call, and takes it too.
    pub(super) fn suffixes(
        &mut self,
        first: ExprId,
        suffixes: &[Suffix],
        piped: Option<Atom>,
    ) -> Atom {
        let (mut head, mut ty) = (self.head(first), self.body.exprs[first].ty);
        for (index, suffix) in suffixes.iter().enumerate() {
            let value = match &suffix.kind {
                SuffixKind::Call(args) => {
                    let mut args = self.values(args);
                    args.extend(piped.filter(|_| index + 1 == suffixes.len()));
                    self.out.span = suffix.span;
                    self.call(head, &args)
                }
                SuffixKind::Select(label) => {
                    let record = self.call(head, &[]);
                    self.out.push(Op::Typed(TypedOp::Select(*label), ty), [record])
                }
                &SuffixKind::Observe(owner, index) => {
                    let count = self.program.data_types[owner].members.len() as u32;
                    let product = self.call(head, &[]);
                    self.out.span = suffix.span;
                    let thunk =
                        self.out.plain(ir::Op::Field { index, count, product: true }, [product]);
                    self.out.plain(ir::Op::Force, [thunk])
                }
            };
            (head, ty) = (Head::Value(value), suffix.ty);
        }
        self.call(head, &[])
    }

    /// A chain of any operators but `&&` and `||`.
    pub(super) fn operators(
        &mut self,
        associativity: Associativity,
        operands: &[ExprId],
        operators: &[Operator],
    ) -> Atom {
        if associativity == Associativity::Right {
            let mut values = self.values(operands);
            let last = values.pop().expect("an operator has operands");
            let pairs = values.into_iter().zip(operators);
            return pairs
                .rfold(last, |right, (left, &operator)| self.binary(operator, left, right));
        }
        let mut head = self.head(operands[0]);
        for (&operator, &operand) in operators.iter().zip(&operands[1..]) {
            head = Head::Value(if let OperatorKind::Apply = operator.kind {
                let argument = self.value(operand);
                self.out.span = operator.span;
                self.call(head, &[argument])
            } else {
                let left = self.call(head, &[]);
                self.operation(operator, left, operand)
            });
        }
        self.call(head, &[])
    }

    fn operation(&mut self, operator: Operator, left: Atom, right: ExprId) -> Atom {
        match (operator.kind, &self.body.exprs[right].kind) {
            (OperatorKind::Pipe, ExprKind::Suffixes(first, suffixes))
                if matches!(suffixes.last(), Some(Suffix { kind: SuffixKind::Call(_), .. })) =>
            {
                guarded(|| self.suffixes(*first, suffixes, Some(left)))
            }
            (OperatorKind::Pipe, _) => {
                let function = self.head(right);
                self.call(function, &[left])
            }
            _ => {
                let right = self.value(right);
                self.binary(operator, left, right)
            }
        }
    }

    fn binary(&mut self, operator: Operator, left: Atom, right: Atom) -> Atom {
        self.out.span = operator.span;
        match operator.kind {
            OperatorKind::Call(at) => self.out.push(Op::Call(Callee::Global(at)), [left, right]),
            OperatorKind::Compare(test, at) => {
                let ty = self.body.uses[at].type_args[0];
                self.out.push(Op::Typed(TypedOp::Compare(test), ty), [left, right])
            }
            OperatorKind::Cons => self.construct(ConstructorId::CONS, &[left, right]),
            _ => unreachable!("the other operators do not just take two values"),
        }
    }
}
