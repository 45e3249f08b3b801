//! Kind inference, by first-order unification.
//!
//! Each type parameter starts with an unknown kind, and each place where it is used says something
//! about that kind. In
//!
//! ```text
//! type Wrap<f, a> = Wrap(f<a>)
//! ```
//!
//! `f` starts as `?1` and `a` as `?2`. The field applies `f` to one argument and must be a type, so
//! `?1` is `?3 -> *`. The argument is `a`, so `?2` is `?3`. Nothing more is said, and a kind that
//! stays unknown is *settled* as `*`, as in Haskell 98. So `f` is `* -> *`, and `a` is `*`.
//!
//! `annotation` walks the type expressions and says which kinds must be equal.

use crate::model::{Kind, TypeParam};

/// The most type constructors that one kind may mention. Any real kind has two or three. Kinds are
/// trees that share nothing, so without a limit a short source could make a huge one.
const MOST_CONSTRUCTORS: u32 = 256;

/// What each [`Kind::Var`] has turned out to be.
#[derive(Default)]
pub(super) struct Kinds(Vec<Option<Kind>>);

impl Kinds {
    pub(super) fn fresh(&mut self) -> Kind {
        self.0.push(None);
        Kind::Var(self.0.len() as u32 - 1)
    }

    /// Follows solved unknowns, until it comes to an unsolved one or to a kind that is no unknown.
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

    /// The kind with solved unknowns replaced at every depth, and `Type` for the others. `None` if
    /// it is too large, or mentions the unknown `forbidden`: that is the occurs check.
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

    /// Makes two kinds equal by solving unknowns, and tells whether that was possible.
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
