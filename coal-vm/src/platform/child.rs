//! Serving all the pipes of a child process at once.
//!
//! A pipe holds only so much. If we wrote all the input first, or read one pipe to its end before
//! the other, the child could be waiting at a full pipe while we wait for it at another.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, ExitStatus};

/// What a pipe holds on Linux.
const PIECE_BYTES: usize = 64 << 10;

/// As in a shell, a signal's number is added to this.
const SIGNALLED: i32 = 128;

#[derive(Clone, Copy)]
pub(crate) enum ChildStream {
    Output,
    Errors,
}

/// Gives a child its input and passes on what it writes, until all its pipes are closed or
/// `receive` fails. Input that the child does not want is dropped.
pub(crate) fn serve_pipes(
    child: &mut Child,
    mut input: &[u8],
    mut receive: impl FnMut(ChildStream, &[u8]) -> io::Result<()>,
) -> io::Result<()> {
    let mut feed = as_file(child.stdin.take()).filter(|_| !input.is_empty());
    let mut sources = [as_file(child.stdout.take()), as_file(child.stderr.take())];
    feed.iter().try_for_each(never_wait_for)?;
    let mut piece = vec![0; PIECE_BYTES];
    while feed.is_some() || sources.iter().any(Option::is_some) {
        let [takes_input, has_bytes @ ..] = wait_for_any(&feed, &sources)?;
        if takes_input && let Some(pipe) = &mut feed {
            match pipe.write(input) {
                Ok(written) => input = &input[written..],
                Err(error) if error.kind() == ErrorKind::BrokenPipe => input = &[],
                Err(error) if is_passing(&error) => {}
                Err(error) => return Err(error),
            }
            feed.take_if(|_| input.is_empty());
        }
        for (index, stream) in [ChildStream::Output, ChildStream::Errors].into_iter().enumerate() {
            let Some(pipe) = sources[index].as_mut().filter(|_| has_bytes[index]) else { continue };
            match pipe.read(&mut piece) {
                Ok(0) => sources[index] = None,
                Ok(size) => receive(stream, &piece[..size])?,
                Err(error) if is_passing(&error) => {}
                Err(error) => return Err(error),
            }
        }
    }
    Ok(())
}

pub(crate) fn status_number(status: ExitStatus) -> i32 {
    status.code().unwrap_or_else(|| SIGNALLED + status.signal().unwrap_or_default())
}

fn as_file(pipe: Option<impl Into<OwnedFd>>) -> Option<File> {
    pipe.map(|pipe| pipe.into().into())
}

fn is_passing(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock)
}

fn never_wait_for(pipe: &File) -> io::Result<()> {
    // SAFETY: the descriptor is open, and the call only sets a flag of it.
    let result = unsafe { libc::fcntl(pipe.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) };
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

/// Which of the three pipes can be used without waiting. After a signal, none.
fn wait_for_any(
    feed: &Option<File>,
    [output, errors]: &[Option<File>; 2],
) -> io::Result<[bool; 3]> {
    let wanted = [(feed, libc::POLLOUT), (output, libc::POLLIN), (errors, libc::POLLIN)];
    // The system skips a negative descriptor.
    let mut watches = wanted.map(|(pipe, events)| libc::pollfd {
        fd: pipe.as_ref().map_or(-1, AsRawFd::as_raw_fd),
        events,
        revents: 0,
    });
    // SAFETY: the pointer and the length are those of one array.
    if unsafe { libc::poll(watches.as_mut_ptr(), watches.len() as libc::nfds_t, -1) } < 0 {
        let error = io::Error::last_os_error();
        return if is_passing(&error) { Ok([false; 3]) } else { Err(error) };
    }
    Ok(watches.map(|watch| watch.revents != 0))
}
