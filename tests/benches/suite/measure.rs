//! The CPU time and peak memory of a command.

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};

use crate::Result;

#[derive(Clone)]
pub(crate) struct Cost {
    pub(crate) seconds: f64,
    pub(crate) mebibytes: f64,
    pub(crate) output: String,
}

/// Runs a command, which must succeed, and must not print much before it has read its input.
pub(crate) fn once(command: &mut Command, input: &str) -> Result<Cost> {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    child.stdin.take().ok_or("no input pipe")?.write_all(input.as_bytes())?;
    let mut output = String::new();
    child.stdout.take().ok_or("no output pipe")?.read_to_string(&mut output)?;
    let (status, usage) = wait(&child)?;
    if status != 0 {
        return Err(format!("{command:?} failed after printing {output:?}").into());
    }
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let unit = if cfg!(target_os = "macos") { 1 << 20 } else { 1 << 10 };
    let mebibytes = usage.ru_maxrss as f64 / f64::from(unit);
    Ok(Cost { seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime), mebibytes, output })
}

/// The best of some runs of our command and of its peer. They take turns, so that a busy moment
/// weighs on both.
pub(crate) fn best(
    runs: usize,
    ours: &mut Command,
    mut peer: Option<&mut Command>,
    input: &str,
) -> Result<(Cost, Option<Cost>)> {
    let (mut our_costs, mut peer_costs) = (Vec::new(), Vec::new());
    for _ in 0..runs {
        our_costs.push(once(ours, input)?);
        peer_costs.extend(peer.as_mut().map(|peer| once(peer, input)).transpose()?);
    }
    let least = |costs: Vec<Cost>| costs.into_iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let (cost, peer_cost) = (least(our_costs).ok_or("there were no runs")?, least(peer_costs));
    match &peer_cost {
        Some(peer) if peer.output != cost.output => {
            Err(format!("{ours:?} printed {:?}, and its peer {:?}", cost.output, peer.output)
                .into())
        }
        _ => Ok((cost, peer_cost)),
    }
}

#[expect(unsafe_code, reason = "the standard library does not give a child's use of resources")]
fn wait(child: &Child) -> std::io::Result<(i32, libc::rusage)> {
    let mut status = 0;
    // SAFETY: `rusage` holds only integers, for which zero is a value.
    let mut usage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are to live locals, and nothing else waits for this child.
    let waited = unsafe { libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage) };
    if waited < 0 { Err(std::io::Error::last_os_error()) } else { Ok((status, usage)) }
}
