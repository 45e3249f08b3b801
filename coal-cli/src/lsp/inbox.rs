//! The frames that have been read from standard input, and wait to be handled.
//!
//! A thread reads ahead, so that the server can tell whether more changes are waiting, and so that
//! an editor which writes much before it reads is not blocked.

use std::collections::VecDeque;
use std::io;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use super::frames::{Frame, Frames};

/// Reading pauses while this much memory is taken by frames that wait.
const MOST_WAITING_BYTES: usize = 64 << 20;

#[derive(Default)]
struct Queue {
    frames: VecDeque<Frame>,
    bytes: usize,
    has_ended: bool,
}

#[derive(Default)]
pub(super) struct Inbox {
    queue: Mutex<Queue>,
    changed: Condvar,
}

fn memory_of(frame: &Frame) -> usize {
    size_of::<Frame>() + frame.as_ref().map_or(0, Vec::capacity)
}

impl Inbox {
    pub(super) fn of_standard_input() -> Arc<Self> {
        let inbox = Arc::new(Self::default());
        let shared = Arc::clone(&inbox);
        std::thread::spawn(move || {
            for frame in Frames::new(io::stdin().lock()) {
                let mut queue = shared.once(|queue| queue.bytes < MOST_WAITING_BYTES);
                queue.bytes += memory_of(&frame);
                queue.frames.push_back(frame);
                shared.changed.notify_all();
            }
            shared.once(|_| true).has_ended = true;
            shared.changed.notify_all();
        });
        inbox
    }

    pub(super) fn is_empty(&self) -> bool {
        self.once(|_| true).frames.is_empty()
    }

    /// Waits for the next frame. `None` if the editor has gone away.
    pub(super) fn take(&self) -> Option<Frame> {
        let mut queue = self.once(|queue| queue.has_ended || !queue.frames.is_empty());
        let frame = queue.frames.pop_front()?;
        queue.bytes -= memory_of(&frame);
        self.changed.notify_all();
        Some(frame)
    }

    /// The queue, as soon as it is ready.
    fn once(&self, is_ready: impl Fn(&Queue) -> bool) -> MutexGuard<'_, Queue> {
        let queue = self.queue.lock().unwrap_or_else(PoisonError::into_inner);
        let ready = self.changed.wait_while(queue, |queue| !is_ready(queue));
        ready.unwrap_or_else(PoisonError::into_inner)
    }
}
