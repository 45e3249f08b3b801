//! The messages of JSON-RPC: making sense of a frame, and writing one.

use std::borrow::Cow;
use std::io::{self, Write};

use lsp_server::ErrorCode;
use serde_json::{Value, json};

use super::frames::{Frame, Unreadable};

/// A parsed value takes far more memory than the two bytes in which it can be written.
const MOST_VALUES: usize = 1_000_000;

/// Why a request gets no result.
pub(super) type Refusal = (ErrorCode, String);

pub(super) enum Incoming {
    Request {
        id: Value,
        method: String,
        params: Value,
    },
    Notification {
        method: String,
        params: Value,
    },
    /// The editor's answer to a request of the server. Nothing depends on what it says.
    Response,
    /// The id is `null` if none could be read.
    Malformed {
        id: Value,
        refusal: Refusal,
    },
    TooLarge(Refusal),
}

impl Incoming {
    pub(super) fn of(frame: Frame) -> Self {
        let body = match frame {
            Ok(body) => body,
            Err(fault) => return Self::unreadable(Value::Null, fault),
        };
        let text = String::from_utf8_lossy(&body);
        let is_utf8 = matches!(text, Cow::Borrowed(_));
        match parse(text.into_owned()).map(Self::of_value) {
            // A notification is served all the same. Dropping an edit would leave the server with
            // another text than the editor's from then on.
            Ok(Self::Request { id, .. }) if !is_utf8 => Self::unreadable(
                id,
                Unreadable::Malformed("the message is not valid UTF-8".to_owned()),
            ),
            Ok(message) => message,
            Err(fault) => Self::unreadable(Value::Null, fault),
        }
    }

    fn unreadable(id: Value, fault: Unreadable) -> Self {
        match fault {
            Unreadable::Malformed(reason) => {
                Self::Malformed { id, refusal: (ErrorCode::ParseError, reason) }
            }
            Unreadable::TooLarge(limit) => Self::TooLarge((
                ErrorCode::ParseError,
                format!("the message is larger than the limit of {limit}"),
            )),
        }
    }

    fn of_value(value: Value) -> Self {
        let invalid = |id, reason: &str| Self::Malformed {
            id,
            refusal: (ErrorCode::InvalidRequest, reason.to_owned()),
        };
        let Value::Object(mut fields) = value else {
            return invalid(Value::Null, "a message must be an object");
        };
        let params = fields.remove("params").unwrap_or_default();
        match (fields.remove("method"), fields.remove("id")) {
            (None, _) if fields.contains_key("result") || fields.contains_key("error") => {
                Self::Response
            }
            (_, Some(id)) if !id.is_number() && !id.is_string() => {
                invalid(Value::Null, "an id must be a number or a string")
            }
            (Some(Value::String(method)), Some(id)) => Self::Request { id, method, params },
            (Some(Value::String(method)), None) => Self::Notification { method, params },
            (_, id) => invalid(id.unwrap_or_default(), "a message must name its method"),
        }
    }
}

/// JSON, in which half a surrogate pair is read as U+FFFD. An editor's buffer can hold one, and
/// both are one unit of UTF-16 long, so positions keep their meaning.
fn parse(text: String) -> Result<Value, Unreadable> {
    let mut bytes = text.into_bytes();
    let (mut at, mut values, mut is_in_string) = (0, 0, false);
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b'"' => is_in_string = !is_in_string,
            b',' | b'[' | b'{' if !is_in_string => values += 1,
            b'\\' => match (escaped_unit(&bytes, at), escaped_unit(&bytes, at + 6)) {
                (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => at += 7,
                (Some(0xD800..=0xDFFF), _) => bytes[at + 2..at + 6].copy_from_slice(b"FFFD"),
                _ => at += 1,
            },
            _ => {}
        }
        at += 1;
    }
    if values > MOST_VALUES {
        return Err(Unreadable::TooLarge(format!("{MOST_VALUES} values")));
    }
    serde_json::from_slice(&bytes)
        .map_err(|error| Unreadable::Malformed(format!("the message is not JSON: {error}")))
}

/// The number in the `\uXXXX` that starts at an offset.
fn escaped_unit(bytes: &[u8], at: usize) -> Option<u16> {
    let digits = bytes.get(at..at + 6)?.strip_prefix(b"\\u")?;
    u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
}

pub(super) fn response(id: Value, outcome: Result<Value, Refusal>) -> Value {
    match outcome {
        Ok(result) => json!({ "id": id, "result": result }),
        Err((code, reason)) => {
            json!({ "id": id, "error": { "code": code as i32, "message": reason } })
        }
    }
}

pub(super) fn write(mut message: Value) -> io::Result<()> {
    message["jsonrpc"] = "2.0".into();
    let (body, mut output) = (message.to_string(), io::stdout().lock());
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}
