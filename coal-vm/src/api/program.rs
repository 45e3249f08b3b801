//! Loading: from bytes or a module to a program that is safe to run.

use coal_bytecode::{DecodeError, Module, Verified, VerifyError};

/// Verified bytecode. It is never changed, so threads may share it.
#[derive(Debug)]
pub struct Program {
    verified: Verified,
}

/// Why a program cannot start.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// The bytes are not a whole `.coalb` file of a known version.
    #[error(transparent)]
    Decode(#[from] DecodeError),
    /// The code breaks a rule of the format.
    #[error(transparent)]
    Verify(#[from] VerifyError),
    /// The program calls a host function of this name, and there is none.
    #[error("the program needs the host function `{}`, which is not provided", .0.escape_debug())]
    MissingHostFunction(String),
    /// The program and the host give the function of this name different types.
    #[error("the program calls the host function `{}` with another type than it has", .0.escape_debug())]
    MismatchedHostFunction(String),
}

impl Program {
    /// Decodes and verifies the contents of a `.coalb` file.
    ///
    /// # Errors
    ///
    /// The bytes are not valid bytecode.
    pub fn load(bytes: &[u8]) -> Result<Self, LoadError> {
        Self::new(coal_bytecode::decode(bytes)?)
    }

    /// Verifies a module.
    ///
    /// # Errors
    ///
    /// The module is not valid bytecode.
    pub fn new(module: Module) -> Result<Self, LoadError> {
        Ok(Self { verified: coal_bytecode::verify(module)? })
    }

    /// The module that was verified.
    pub fn module(&self) -> &Module {
        self.verified.module()
    }

    pub(crate) fn verified(&self) -> &Verified {
        &self.verified
    }
}
