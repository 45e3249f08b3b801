//! Kind inference: unification of the kinds that type expressions ask for.

use crate::model::{Kind, TypeParam};

/// The most type constructors that one kind may mention. Any real kind has two or three.
const MOST_CONSTRUCTORS: u32 = 256;

/// What each [`Kind::Var`] has turned out to be.
#[derive(Default)]
pub(super) struct Kinds(Vec<Option<Kind>>);

impl Kinds {
    pub(super) fn fresh(&mut self) -> Kind {
        self.0.push(None);
        Kind::Var(self.0.len() as u32 - 1)
    }

    /// The kind, unless it is an unknown that has been solved.
    pub(super) fn shallow<'a>(&'a self, mut kind: &'a Kind) -> &'a Kind {
        while let Kind::Var(var) = kind
            && let Some(solution) = &self.0[*var as usize]
        {
            kind = solution;
        }
        kind
    }

    /// The kind, with `Type` for what is still unknown.
    pub(super) fn settled(&self, kind: &Kind) -> Kind {
        self.expand(kind, None, &mut { MOST_CONSTRUCTORS }).unwrap_or_default()
    }

    pub(super) fn settle(&self, params: &mut [TypeParam]) {
        for param in params {
            param.kind = self.settled(&param.kind);
        }
    }

    /// `None` if the kind is too large or mentions `forbidden`.
    fn expand(&self, kind: &Kind, forbidden: Option<u32>, fuel: &mut u32) -> Option<Kind> {
        match self.shallow(kind) {
            Kind::Var(var) => (Some(*var) != forbidden).then_some(Kind::Type),
            Kind::Constructor(args) => {
                *fuel = fuel.checked_sub(1)?;
                let args = args.iter().map(|arg| self.expand(arg, forbidden, fuel));
                args.collect::<Option<_>>().map(Kind::Constructor)
            }
            simple => Some(simple.clone()),
        }
    }

    pub(super) fn unify(&mut self, one: &Kind, other: &Kind) -> bool {
        self.unify_within(one, other, &mut { MOST_CONSTRUCTORS })
    }

    fn unify_within(&mut self, one: &Kind, other: &Kind, fuel: &mut u32) -> bool {
        match (self.shallow(one).clone(), self.shallow(other).clone()) {
            (Kind::Constructor(xs), Kind::Constructor(ys)) if xs.len() == ys.len() && *fuel > 0 => {
                *fuel -= 1;
                xs.iter().zip(ys.iter()).all(|(x, y)| self.unify_within(x, y, fuel))
            }
            (one, other) if one == other => true,
            (Kind::Var(var), kind) | (kind, Kind::Var(var)) => {
                let is_finite = self.expand(&kind, Some(var), fuel).is_some();
                self.0[var as usize] = is_finite.then_some(kind);
                is_finite
            }
            _ => false,
        }
    }
}
