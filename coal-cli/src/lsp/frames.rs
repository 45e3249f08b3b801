//! Cutting the editor's stream of bytes into the bodies of messages.
//!
//! A frame is some header lines, one of them `Content-Length`, a blank line, and a body of that
//! length. After a frame that is wrong, reading goes on at the next `Content-Length`. That is safe
//! to look for anywhere, because no line of valid JSON can end in one: a string holds no raw line
//! break. So a length that is false costs one message, and is never waited for or allocated.

use std::io::{self, BufRead, Read};

/// The most bytes that a body may have.
const LONGEST_BODY: usize = 32 << 20;
/// How much of a header line is looked at. Of a longer one, only the end is kept.
const LONGEST_LINE: usize = 1024;
const LENGTH_HEADER: &[u8] = b"content-length:";

/// A message's body, or why there is none.
pub(super) type Frame = Result<Vec<u8>, Unreadable>;

pub(super) enum Unreadable {
    Malformed(String),
    /// With the limit that it passes. A sound editor can send such a message.
    TooLarge(String),
}

pub(super) struct Frames<Input> {
    input: Input,
    /// What has been read of the next header line.
    line: Vec<u8>,
    /// Whether the last frame was wrong. What is left of it is skipped without more complaints.
    is_lost: bool,
}

impl<Input: BufRead> Iterator for Frames<Input> {
    type Item = Frame;

    /// Ends when the input ends or cannot be read.
    fn next(&mut self) -> Option<Frame> {
        let frame = match self.headers().ok()? {
            Ok(length) => self.body(length).ok()?,
            Err(reason) => Err(reason),
        };
        self.is_lost = !frame.as_ref().is_ok_and(|body| seems_whole(body));
        Some(frame)
    }
}

impl<Input: BufRead> Frames<Input> {
    pub(super) fn new(input: Input) -> Self {
        Self { input, line: Vec::new(), is_lost: false }
    }

    /// Reads up to a body, and gives its length.
    fn headers(&mut self) -> io::Result<Result<usize, Unreadable>> {
        let (mut length, mut has_others) = (None, false);
        loop {
            let mut line = self.line()?;
            let is_blank = line.trim_ascii().is_empty();
            match (length_header_in(&line), length.take()) {
                (Some(start), _) if !self.is_lost && !line[..start].trim_ascii().is_empty() => {
                    self.line = line.split_off(start);
                    return Ok(Err(malformed(NO_LENGTH)));
                }
                (Some(start), _) => length = Some(parse_length(&line[start..])),
                (None, Some(length)) if is_blank => return Ok(length),
                (None, None) if self.is_lost || is_blank && !has_others => {}
                (None, earlier) if is_header(&line) => (length, has_others) = (earlier, true),
                (None, Some(_)) => return Ok(Err(malformed("a header line is malformed"))),
                (None, None) => return Ok(Err(malformed(NO_LENGTH))),
            }
        }
    }

    fn line(&mut self) -> io::Result<Vec<u8>> {
        while !self.line.ends_with(b"\n") {
            self.line.drain(..self.line.len().saturating_sub(LONGEST_LINE));
            read_line(&mut self.input, LONGEST_LINE, &mut self.line)?;
        }
        Ok(std::mem::take(&mut self.line))
    }

    fn body(&mut self, length: usize) -> io::Result<Frame> {
        let mut body = Vec::new();
        while body.len() < length {
            let start = body.len();
            read_line(&mut self.input, length - start, &mut body)?;
            let line = &body[start.max(body.len().saturating_sub(LONGEST_LINE))..];
            let header = length_header_in(line).map(|at| &line[at..]);
            if let Some(header) = header.filter(|it| it.ends_with(b"\n") && is_length(it)) {
                self.line = header.to_vec();
                let reason = format!("the message is shorter than its length of {length}");
                return Ok(Err(Unreadable::Malformed(reason)));
            }
        }
        if !seems_whole(&body) {
            // A length that is a little too great takes the start of the next header with it.
            self.line = body[length.saturating_sub(LONGEST_LINE)..].to_vec();
        }
        Ok(Ok(body))
    }
}

const NO_LENGTH: &str = "the message has no `Content-Length` header";

fn malformed(reason: &str) -> Unreadable {
    Unreadable::Malformed(reason.to_owned())
}

/// Appends the rest of a line, but no more than `most` bytes.
fn read_line(input: &mut impl BufRead, most: usize, line: &mut Vec<u8>) -> io::Result<()> {
    match input.take(most as u64).read_until(b'\n', line)? {
        0 => Err(io::ErrorKind::UnexpectedEof.into()),
        _ => Ok(()),
    }
}

fn seems_whole(body: &[u8]) -> bool {
    body.trim_ascii_end().ends_with(b"}")
}

fn is_header(line: &[u8]) -> bool {
    let name = line.iter().take_while(|&&it| it.is_ascii_alphanumeric() || it == b'-').count();
    name > 0 && line.get(name) == Some(&b':')
}

/// Where the last `Content-Length:` starts.
fn length_header_in(line: &[u8]) -> Option<usize> {
    line.windows(LENGTH_HEADER.len()).rposition(|it| it.eq_ignore_ascii_case(LENGTH_HEADER))
}

fn is_length(header: &[u8]) -> bool {
    let value = header[LENGTH_HEADER.len()..].trim_ascii();
    !value.is_empty() && value.iter().all(u8::is_ascii_digit)
}

fn parse_length(header: &[u8]) -> Result<usize, Unreadable> {
    if !is_length(header) {
        return Err(malformed("the `Content-Length` is not a number"));
    }
    let length = String::from_utf8_lossy(&header[LENGTH_HEADER.len()..]).trim().parse().ok();
    let too_long = || Unreadable::TooLarge(format!("{} MiB", LONGEST_BODY >> 20));
    length.filter(|&length| length <= LONGEST_BODY).ok_or_else(too_long)
}
