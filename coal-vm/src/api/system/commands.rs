//! Running other programs.

use std::io::{self, ErrorKind};
use std::process::{Command, Stdio};

use super::System;
use crate::api::{CommandOutcome, CommandRequest};
use crate::platform::terminal::SINGLE_KEYS;
use crate::platform::{ChildStream, handling_refusal, name_from_text, serve_pipes, status_number};

impl System<'_> {
    pub(super) fn run(
        &mut self,
        request: &CommandRequest,
        limit: u64,
    ) -> io::Result<CommandOutcome> {
        self.flush_for_file();
        if request.shares_streams {
            // A command expects a terminal that echoes and gives whole lines.
            self.changed.remove(SINGLE_KEYS)?;
        }
        let mut child = self.command(request).spawn()?;
        let mut outcome = CommandOutcome::default();
        let input = request.input.as_deref().unwrap_or_default();
        let served = serve_pipes(&mut child, input, |stream, bytes| {
            match (request.shares_streams, stream) {
                (true, ChildStream::Output) => self.put_output(bytes),
                (true, ChildStream::Errors) => self.put_error(bytes),
                (false, _) => capture(&mut outcome, stream, bytes, limit),
            }
        });
        if served.is_err() {
            // This fails only if the child has become another user's. Its pipes are closed even so.
            let _ = child.kill();
        }
        let status = child.wait();
        served?;
        Ok(CommandOutcome { status: status_number(status?), ..outcome })
    }

    fn command(&self, request: &CommandRequest) -> Command {
        let mut command = Command::new(name_from_text(&request.program));
        command.args(request.arguments.iter().map(|argument| name_from_text(argument)));
        if let Some(folder) = &request.folder {
            command.current_dir(name_from_text(folder));
        }
        if request.clears_environment {
            command.env_clear();
        }
        for (name, value) in &request.variables {
            match value {
                Some(value) => command.env(name_from_text(name), name_from_text(value)),
                None => command.env_remove(name_from_text(name)),
            };
        }
        // A child can have the process's own streams. What it writes for any others is passed on.
        let inherits = request.shares_streams && self.is_standard;
        let output = || if inherits { Stdio::inherit() } else { Stdio::piped() };
        let input = match request.input {
            Some(_) => Stdio::piped(),
            None if inherits => Stdio::inherit(),
            None => Stdio::null(),
        };
        command.stdin(input).stdout(output()).stderr(output());
        command
    }
}

fn capture(
    outcome: &mut CommandOutcome,
    stream: ChildStream,
    bytes: &[u8],
    limit: u64,
) -> io::Result<()> {
    if (outcome.output.len() + outcome.errors.len() + bytes.len()) as u64 >= limit {
        return Err(ErrorKind::OutOfMemory.into());
    }
    let captured = match stream {
        ChildStream::Output => &mut outcome.output,
        ChildStream::Errors => &mut outcome.errors,
    };
    handling_refusal(|| captured.try_reserve(bytes.len()))?;
    captured.extend_from_slice(bytes);
    Ok(())
}
