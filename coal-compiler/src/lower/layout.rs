//! How values are represented.

use coal_bytecode::HostImport;
use hashbrown::HashMap;
use rug::Integer;
use smallvec::SmallVec;

use super::elements::ElementParams;
use super::reads_first::ReadsFirst;
use crate::ir::{Arm, Atom, BlockId, Constant, Constants, Exit, Family};
use crate::model::{Constraint, ConstructorId, DefId, Program, TraitId, Ty, TypeId};

/// What a constructor makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ConstructorLayout {
    /// Its number.
    Atom,
    /// A block with its number as the tag.
    Block,
    /// The one field of its type's one constructor, as it is.
    Erased,
    Zero,
    Succ,
}

impl ConstructorLayout {
    pub(crate) fn of(program: &Program, id: ConstructorId) -> Self {
        match (id, program.constructor(id).fields.len()) {
            (ConstructorId::ZERO, _) => Self::Zero,
            (ConstructorId::SUCC, _) => Self::Succ,
            (_, 0) => Self::Atom,
            (_, 1) if program.data_types[id.owner].members.len() == 1 => Self::Erased,
            _ => Self::Block,
        }
    }
}

/// What all the templates of a program have in common.
#[derive(Debug, Default)]
pub(crate) struct Shared {
    pub(crate) constants: Constants,
    /// The host's functions, each with its position.
    pub(crate) imports: HashMap<HostImport, u32>,
    pub(crate) has_escapes: bool,
    pub(crate) element_params: ElementParams,
    pub(crate) reads_first: ReadsFirst,
    families: HashMap<TypeId, Family>,
    standard: HashMap<Constraint, bool>,
    pub(super) fold_arities: HashMap<DefId, usize>,
}

impl Shared {
    /// The exit that chooses among one or more constructors of a type other than `nat`.
    pub(crate) fn choice(
        &mut self,
        program: &Program,
        owner: TypeId,
        value: Atom,
        arms: SmallVec<[Arm; 2]>,
        default: Option<BlockId>,
    ) -> Exit {
        let family = *self.families.entry(owner).or_insert_with(|| {
            let members = &program.data_types[owner].members;
            let atoms = members.iter().filter(|member| member.fields.is_empty()).count();
            Family { atoms: atoms as u32, blocks: (members.len() - atoms) as u32 }
        });
        if family.blocks > 0 {
            return Exit::Match { value, family, arms, default };
        }
        let (default, arms) = default.map_or((arms[0].target, &arms[1..]), |block| (block, &arms));
        let cases = arms.iter().map(|arm| (arm.tag as i32, arm.target)).collect();
        Exit::Switch { value, cases, default }
    }

    /// Remembers [`Program::is_standard`], which every literal asks.
    pub(crate) fn is_standard(&mut self, program: &mut Program, trait_id: TraitId, ty: Ty) -> bool {
        let constraint = Constraint { trait_id, ty };
        *self.standard.entry(constraint).or_insert_with(|| program.is_standard(constraint))
    }

    /// What the standard instance of a built-in number type makes of an integer, if that is plain.
    pub(crate) fn number(&mut self, ty: Ty, value: &Integer) -> Option<Atom> {
        let constant = match ty {
            Ty::INT32 => return Some(Atom::Int(value.to_i32_wrapping())),
            Ty::INT64 => Constant::I64(value.to_i64_wrapping()),
            Ty::NAT if *value < 0 => Constant::Big(Integer::new()),
            Ty::BIGNUM | Ty::NAT => Constant::Big(value.clone()),
            Ty::FLOAT => Constant::F32((value.to_i64()? as f32).to_bits()),
            Ty::DOUBLE => Constant::F64((value.to_i64()? as f64).to_bits()),
            _ => return None,
        };
        Some(self.constants.intern(constant))
    }
}
