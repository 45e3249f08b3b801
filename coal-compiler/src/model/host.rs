//! The types that can pass between a program and its host.

use coal_bytecode::{HostImport, HostType};

use super::tree::Foreign;
use super::{Ty, Type, Types};

/// What a host call asks of the host, or the type in it that cannot pass between the two.
pub(crate) fn host_import(types: &Types, foreign: &Foreign) -> Result<HostImport, Ty> {
    let host_type = |ty| match types.unalias(ty) {
        Ty::UNIT => Ok(HostType::Unit),
        Ty::BOOL => Ok(HostType::Bool),
        Ty::CHAR => Ok(HostType::Char),
        Ty::INT32 => Ok(HostType::Int32),
        Ty::INT64 => Ok(HostType::Int64),
        Ty::FLOAT => Ok(HostType::Float),
        Ty::DOUBLE => Ok(HostType::Double),
        Ty::BIGNUM => Ok(HostType::Bignum),
        Ty::NAT => Ok(HostType::Nat),
        Ty::STRING => Ok(HostType::String),
        _ => Err(ty),
    };
    let (mut params, mut rest) = (Vec::new(), foreign.ty);
    for _ in &foreign.args {
        let Type::Function(param, result) = *types.get(rest) else { return Err(rest) };
        params.push(host_type(param)?);
        rest = result;
    }
    Ok(HostImport { name: foreign.name.to_string(), params, result: host_type(rest)? })
}
