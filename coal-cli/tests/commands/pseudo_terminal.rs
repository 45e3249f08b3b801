//! Running a command on a pseudo-terminal, and talking to it.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::AsFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};

use nix::poll::{PollFd, PollFlags, poll};
use nix::pty::{Winsize, openpty};
use nix::sys::signal::{SigHandler, Signal, kill, signal};
use nix::sys::termios::{Termios, tcgetattr};
use nix::unistd::Pid;

/// Only a test that has failed waits this long.
const PATIENCE_MILLISECONDS: u16 = 60_000;

/// A command that runs on a terminal of its own, until this is dropped.
pub struct Terminal {
    pub child: Child,
    device: File,
    original_mode: Termios,
    unread: Vec<u8>,
}

impl Terminal {
    pub fn start(command: Command) -> Terminal {
        Terminal::start_with(command, |command| command)
    }

    /// `adjust` may give the command other streams, or another `TERM`.
    pub fn start_with(
        mut command: Command,
        adjust: impl FnOnce(&mut Command) -> &mut Command,
    ) -> Terminal {
        let size = Winsize { ws_row: 40, ws_col: 200, ws_xpixel: 0, ws_ypixel: 0 };
        let pair = openpty(&size, None).unwrap();
        let original_mode = tcgetattr(&pair.master).unwrap();
        let side = || pair.slave.try_clone().unwrap();
        // As a shell's job, it has a process group of its own, without which it might not be stopped.
        command.process_group(0).env("TERM", "xterm").stdin(side()).stdout(side()).stderr(side());
        heed_signals(&mut command);
        let child = adjust(&mut command).spawn().unwrap();
        Terminal { child, device: pair.master.into(), original_mode, unread: Vec::new() }
    }

    /// Whether the settings that `stty` shows are those from the start.
    pub fn has_original_mode(&self) -> bool {
        tcgetattr(&self.device).unwrap() == self.original_mode
    }

    /// Reads up to and including `text`, and gives what came before it.
    #[track_caller]
    pub fn expect(&mut self, text: &str) -> String {
        loop {
            let seen = String::from_utf8_lossy(&self.unread).into_owned();
            if let Some((before, after)) = seen.split_once(text) {
                self.unread = after.into();
                return before.to_owned();
            }
            let waiting = &mut [PollFd::new(self.device.as_fd(), PollFlags::POLLIN)];
            assert_eq!(poll(waiting, PATIENCE_MILLISECONDS), Ok(1), "no {text:?} in {seen:?}");
            let mut buffer = [0; 4096];
            let count = self.device.read(&mut buffer).unwrap_or(0);
            assert_ne!(count, 0, "no {text:?} in {seen:?}");
            self.unread.extend(&buffer[..count]);
        }
    }

    /// Types some keys at the next prompt.
    #[track_caller]
    pub fn answer(&mut self, prompt: &str, keys: &str) -> &mut Terminal {
        self.expect(prompt);
        self.device.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// What a terminal does for Ctrl-C while no line is being edited.
    pub fn interrupt(&mut self) -> &mut Terminal {
        self.signal(Signal::SIGINT)
    }

    pub fn signal(&mut self, signal: Signal) -> &mut Terminal {
        kill(self.process(), signal).unwrap();
        self
    }

    pub fn process(&self) -> Pid {
        Pid::from_raw(self.child.id() as i32)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Whoever runs the tests may have these signals ignored, as `nohup` does, and a child inherits that.
#[allow(unsafe_code)]
fn heed_signals(command: &mut Command) {
    let reset = || {
        for each in [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP, Signal::SIGTSTP] {
            // SAFETY: the default action is no handler, so no code of ours can be run by it.
            unsafe { signal(each, SigHandler::SigDfl) }?;
        }
        Ok(())
    };
    // SAFETY: `signal` may be called between `fork` and `exec`, and nothing else is.
    unsafe { command.pre_exec(reset) };
}
