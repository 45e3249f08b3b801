//! Why a run stops early, and how that is put to the user.

use std::io;

use crate::api::{Ending, Fault, FaultKind};

/// Why a run stops early. It fits a register, so that `Result<Word, Stop>` fits two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u64)]
pub(crate) enum Stop {
    OutOfMemory = 1,
    /// The run is within its own limit, but the process has no addresses left.
    MemoryRefused,
    IntegerTooLarge,
    ArrayTooLong,
    OutOfFuel,
    Interrupted,
    Cycle,
    OutOfRange,
    IllTyped,
    Unreachable,
    /// The program's dealings with the outside end it: `Outside::stop` has noted how.
    Outside,
}

impl Stop {
    /// How a run ends, given its memory limit, unless the outside says otherwise.
    pub(crate) fn ending(self, budget: u64) -> Ending {
        match self {
            Self::OutOfMemory => {
                let limit = describe_size(budget);
                let message =
                    format!("out of memory: the program needs more than its limit of {limit}");
                fault(FaultKind::OutOfMemory, message)
            }
            Self::MemoryRefused => {
                fault(FaultKind::OutOfMemory, "out of memory: the system gives the process no more")
            }
            Self::IntegerTooLarge => fault(
                FaultKind::OutOfMemory,
                "out of memory: an integer would pass the limit of 2^32 bits",
            ),
            Self::ArrayTooLong => fault(
                FaultKind::OutOfMemory,
                "out of memory: an array would pass the limit of 4,294,967,288 elements",
            ),
            Self::OutOfFuel => {
                fault(FaultKind::OutOfFuel, "out of fuel: the program reached its limit of work")
            }
            Self::Interrupted | Self::Outside => Ending::Interrupted,
            Self::Cycle => fault(FaultKind::Cycle, "a value needs its own result to be computed"),
            Self::OutOfRange => {
                fault(FaultKind::OutOfRange, "an index, an offset or an exponent is out of range")
            }
            Self::IllTyped => {
                fault(FaultKind::IllTyped, "ill-typed bytecode: a value is used as what it is not")
            }
            Self::Unreachable => {
                fault(FaultKind::Unreachable, "the program reached code that is marked unreachable")
            }
        }
    }
}

/// A fault whose call stack is yet to be filled in.
pub(crate) fn fault(kind: FaultKind, message: impl Into<String>) -> Ending {
    Ending::Fault(Fault { kind, message: message.into(), frames: Vec::new(), omitted_frames: 0 })
}

/// How a run ends when it cannot do this with a standard stream.
pub(crate) fn stream_failure(action: &str, error: &io::Error) -> Ending {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Ending::OutputClosed,
        io::ErrorKind::OutOfMemory => fault(FaultKind::OutOfMemory, "out of memory"),
        _ => fault(FaultKind::Io, format!("cannot {action}: {error}")),
    }
}

fn describe_size(bytes: u64) -> String {
    let units = [(30, "GiB"), (20, "MiB"), (10, "KiB")];
    match units.into_iter().find(|(shift, _)| bytes >> shift > 0) {
        Some((shift, unit)) if bytes.trailing_zeros() >= shift => {
            format!("{} {unit}", bytes >> shift)
        }
        Some((shift, unit)) => format!("{:.1} {unit}", bytes as f64 / f64::from(1 << shift)),
        None => format!("{bytes} bytes"),
    }
}
