//! Functions that the embedder provides, and the values that pass to and from them.

use coal_bytecode::{HostImport, HostType};
use rug::Integer;

use super::LoadError;

/// An argument or the result of a host function.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum HostValue {
    /// `unit`.
    Unit,
    /// `bool`.
    Bool(bool),
    /// `char`.
    Char(char),
    /// `int32`.
    Int32(i32),
    /// `int64`.
    Int64(i64),
    /// `float`.
    Float(f32),
    /// `double`.
    Double(f64),
    /// `bignum`.
    Bignum(Integer),
    /// `nat`. A negative result counts as zero.
    Nat(Integer),
    /// `string`.
    String(String),
}

impl HostValue {
    /// The type that this is a value of.
    pub fn host_type(&self) -> HostType {
        match self {
            Self::Unit => HostType::Unit,
            Self::Bool(_) => HostType::Bool,
            Self::Char(_) => HostType::Char,
            Self::Int32(_) => HostType::Int32,
            Self::Int64(_) => HostType::Int64,
            Self::Float(_) => HostType::Float,
            Self::Double(_) => HostType::Double,
            Self::Bignum(_) => HostType::Bignum,
            Self::Nat(_) => HostType::Nat,
            Self::String(_) => HostType::String,
        }
    }
}

type Callback<'host> = dyn FnMut(&[HostValue]) -> Result<HostValue, String> + 'host;

pub(crate) struct HostFunction<'host> {
    pub(crate) signature: HostImport,
    pub(crate) call: Box<Callback<'host>>,
}

/// For each import, the position of the function that provides it.
pub(crate) fn link(
    imports: &[HostImport],
    functions: &[HostFunction],
) -> Result<Vec<usize>, LoadError> {
    let find = |import: &HostImport| {
        let position = functions.iter().position(|f| f.signature.name == import.name);
        match position {
            Some(position) if functions[position].signature == *import => Ok(position),
            Some(_) => Err(LoadError::MismatchedHostFunction(import.name.clone())),
            None => Err(LoadError::MissingHostFunction(import.name.clone())),
        }
    };
    imports.iter().map(find).collect()
}
