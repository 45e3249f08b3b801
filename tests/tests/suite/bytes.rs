//! `Bytes` on seeded input: what is written is read back, and is read as Python reads it.

use std::fmt::Write;
use std::process::Command;

use coal_compiler::Memory;
use coal_tests::{build, in_main, run};
use coal_vm::{Ending, Engine};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

const SAMPLES: usize = 400;

/// `rows` gives each line of the input, which is hex digits, as `Bytes`.
const READER: &str = r#"
  import Bytes(ByteOrder)
  import Coal.Monad(for_each)
  import namespace Bytes
  import namespace List
  import namespace Number
  import namespace Option
  import namespace Result
  import namespace String

  fun unhex(digits) = Result.with_default(Bytes.empty, Bytes.from_hex(digits))
  fun rows() = do { text <- IO.read_all(); pure(List.map(unhex, String.lines(text))) }
"#;

fn generator(seed: u8) -> TestRng {
    TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32])
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().fold(String::new(), |text, byte| text + &format!("{byte:02x}"))
}

fn rows(samples: &[Vec<u8>]) -> String {
    samples.iter().map(|sample| hex(sample) + "\n").collect()
}

/// Characters of each size, the escapes of names, the edges of floats, and bytes that break those.
fn sample(random: &mut TestRng) -> Vec<u8> {
    const PARTS: [&[u8]; 12] = [
        b"ab",
        "é".as_bytes(),
        "€".as_bytes(),
        "🦉".as_bytes(),
        "\u{10fee9}".as_bytes(),
        b"\0\0",
        b"\r\n",
        b"\xed\xa0\x80",
        b"\xc0\xaf",
        b"\xf4\x90",
        b"\x7f\x80",
        b"\x7f\xf0",
    ];
    let kinds = if random.random() { PARTS.len() + 6 } else { 7 };
    let parts = (0..random.random_range(0..12)).map(|_| {
        PARTS.get(random.random_range(0..kinds)).map_or(vec![random.random()], |it| it.to_vec())
    });
    parts.flatten().collect()
}

/// What a program prints, which must be the same with and without optimisation, and in both engines.
fn printed(source: &str, input: &str) -> String {
    let sources = Memory::default().with("Main", in_main(&format!("{READER}{source}")));
    let [plain, quick] =
        [(false, Engine::Interp), (true, Engine::Native)].map(|(optimize, engine)| {
            let mut settings = coal_compiler::Options::default();
            settings.optimize = optimize;
            let built = build(&sources, "Main", &settings);
            let mut options = coal_vm::Options::default();
            options.engine = engine;
            let ran =
                run(&built.program.unwrap_or_else(|| panic!("{}", built.messages)), input, options);
            assert_eq!(ran.outcome.ending, Ending::Finished);
            ran.output
        });
    assert!(plain == quick, "optimised machine code prints something else");
    quick
}

#[track_caller]
fn assert_same_lines(actual: &str, expected: &str, input: &str) {
    for ((actual, expected), row) in actual.lines().zip(expected.lines()).zip(input.lines()) {
        assert_eq!(actual, expected, "for {row}");
    }
    assert_eq!(actual.lines().count(), input.lines().count());
    assert_eq!(expected.lines().count(), input.lines().count());
}

#[test]
fn bytes_read_back_what_they_write() {
    let source = r#"
      fun again(get, encode, order, bytes) =
        match(get(order, 1, bytes)) {
          | Some(n) => Bytes.to_hex(encode(order, n))
          | None => "-"
        }
      fun numbers(order, bytes) = String.intercalate(" ",
        [ again(Bytes.get_int16, Bytes.encode_int16, order, bytes)
        , again(Bytes.get_uint16, Bytes.encode_int16, order, bytes)
        , again(Bytes.get_int32, Bytes.encode_int32, order, bytes)
        , again(Bytes.get_uint32, Bytes.encode_uint32, order, bytes)
        , again(Bytes.get_int64, Bytes.encode_int64, order, bytes)
        , again(Bytes.get_uint64, Bytes.encode_uint64, order, bytes)
        , again(Bytes.get_float, Bytes.encode_float, order, bytes)
        , again(Bytes.get_double, Bytes.encode_double, order, bytes)
        ])
      fun answer(bytes) =
        let copies =
          [ Ok(Bytes.from_list(Bytes.to_list(bytes)))
          , Ok(Bytes.from_path(Bytes.to_path(bytes)))
          , Bytes.from_latin1(Bytes.to_latin1(bytes))
          , Bytes.from_base64(Bytes.to_base64(bytes))
          , Bytes.from_base64_url(Bytes.to_base64_url(bytes))
          , match(Bytes.to_string(bytes)) { | Some(s) => Ok(Bytes.from_string(s)) | None => Err("-") }
          ]
        in String.intercalate(" ", List.map(Result.result(fn(e) => e, Bytes.to_hex), copies)
             ++ [numbers(BigEndian, bytes), numbers(LittleEndian, bytes)])
      fun main() = bind(rows(), for_each(IO.println << answer))"#;
    let mut random = generator(1);
    let samples: Vec<_> = (0..SAMPLES).map(|_| sample(&mut random)).collect();
    let mut expected = String::new();
    for bytes in &samples {
        let mut words = vec![hex(bytes); 5];
        words.push(str::from_utf8(bytes).map_or("-".into(), |_| hex(bytes)));
        for is_little in [false, true] {
            for (index, width) in [2, 2, 4, 4, 8, 8, 4, 8].into_iter().enumerate() {
                let part = bytes.get(1..1 + width);
                words.push(part.map_or("-".into(), |part| match index {
                    6.. => hex(&with_one_nan(part, is_little)),
                    _ => hex(part),
                }));
            }
        }
        writeln!(expected, "{}", words.join(" ")).unwrap();
    }
    let input = rows(&samples);
    assert_same_lines(&printed(source, &input), &expected, &input);
}

/// The bytes of a float, where every NaN is the same one.
fn with_one_nan(bytes: &[u8], is_little: bool) -> Vec<u8> {
    let turned = |bytes: &[u8]| match is_little {
        true => bytes.iter().rev().copied().collect(),
        false => bytes.to_vec(),
    };
    match *turned(bytes) {
        [a, b, c, d] if f32::from_be_bytes([a, b, c, d]).is_nan() => turned(b"\x7f\xc0\0\0"),
        ref all if all.try_into().is_ok_and(|all| f64::from_be_bytes(all).is_nan()) => {
            turned(b"\x7f\xf8\0\0\0\0\0\0")
        }
        _ => bytes.to_vec(),
    }
}

/// Each row picks two older values and a place to cut, so that slices often compete for spare room.
#[test]
fn joining_and_slicing_match_a_model() {
    let source = r#"
      fun step(row, kept) =
        let pick(at) = List.element_at(from_int32(at), kept) |. match { | Some(it) => it | None => row };
            cut(n) = from_int32(n) : nat
        in match(Bytes.to_list(row)) {
          | [0, a, b] => pick(a) <> Bytes.take(9, pick(b)) :: kept
          | [1, a, b] => Bytes.drop(cut(b), pick(a)) :: kept
          | [2, a, b] => Bytes.take(Bytes.length(pick(a)) - cut(b), pick(a)) :: kept
          | [_, a, b] => Bytes.concat([pick(a), row, Bytes.take(2, pick(b))]) :: kept
          | _ => kept
        }
      fun main() =
        bind(rows(), for_each(IO.println << Bytes.to_hex) << List.reverse << List.reduce(step, []))"#;
    let mut random = generator(2);
    let mut row = || [4, 3, 4].map(|below| random.random_range(0..below)).to_vec();
    let script: Vec<Vec<u8>> = (0..SAMPLES).map(|_| row()).collect();
    let mut kept: Vec<Vec<u8>> = Vec::new();
    for row in &script {
        let pick = |at: u8| kept.iter().rev().nth(at.into()).unwrap_or(row);
        let (a, b, cut) = (pick(row[1]), pick(row[2]), usize::from(row[2]));
        kept.push(match row[0] {
            0 => [a, &b[..b.len().min(9)]].concat(),
            1 => a[cut.min(a.len())..].to_vec(),
            2 => a[..a.len().saturating_sub(cut)].to_vec(),
            _ => [a, row, &b[..b.len().min(2)]].concat(),
        });
    }
    let input = rows(&script);
    assert_same_lines(&printed(source, &input), &rows(&kept), &input);
}

/// Each row is read in every way. Text is printed as the hex of its UTF-8, and a failure as `-`.
const IN_PYTHON: &str = r#"
import base64, struct, sys
def attempt(read):
    try:
        value = read()
    except (ValueError, struct.error):
        return "-"
    value = value.encode() if isinstance(value, str) else value
    return value.hex() if isinstance(value, bytes) else str(value)
def wide(x):
    return b"nan" if x != x else struct.pack(">d", x)
def unbase(data, extra):
    digits = b"".join(data.split())
    if len(digits) % 4 == 1 or extra and set(digits) & set(b"+/"):
        raise ValueError
    return base64.b64decode(digits + b"=" * (-len(digits) % 4), extra, validate=True)
for row in open(sys.argv[1]):
    data = bytes.fromhex(row)
    reads = [
        lambda: data.decode("utf-8"),
        lambda: data.decode("utf-8", "replace"),
        lambda: data.decode("latin-1"),
        lambda: (b"\xfe\xff" + data).decode("utf-16"),
        lambda: base64.b64encode(data),
        lambda: bytes.fromhex("".join(data.decode("ascii").split())),
        lambda: unbase(data, None),
        lambda: unbase(data, b"-_"),
    ]
    for order in "><":
        reads += [lambda form=order + kind: struct.unpack_from(form, data)[0] for kind in "bhHiIqQ"]
        reads += [lambda form=order + kind: wide(struct.unpack_from(form, data)[0]) for kind in "fd"]
    print(*map(attempt, reads))
"#;

const IN_COAL: &str = r#"
  fun text(value) = Bytes.to_hex(Bytes.from_string(value))
  fun tried(write, outcome) = Result.result(fn(_) => "-", write, outcome)
  fun number(found) = Option.option("-", fn(n) => $"{n}", found)
  fun wide(x : double) = if (x != x) then text("nan") else Bytes.to_hex(Bytes.encode_double(BigEndian, x))
  fun numbers(data, order) =
    [ number(Bytes.get_int8(0, data))
    , number(Bytes.get_int16(order, 0, data))
    , number(Bytes.get_uint16(order, 0, data))
    , number(Bytes.get_int32(order, 0, data))
    , number(Bytes.get_uint32(order, 0, data))
    , number(Bytes.get_int64(order, 0, data))
    , number(Bytes.get_uint64(order, 0, data))
    , Option.option("-", wide << Number.float_to_double, Bytes.get_float(order, 0, data))
    , Option.option("-", wide, Bytes.get_double(order, 0, data))
    ]
  fun answer(data) = String.intercalate(" ",
    [ Option.option("-", text, Bytes.to_string(data))
    , text(Bytes.to_string_lossy(data))
    , text(Bytes.to_latin1(data))
    , tried(text, Bytes.to_text(Bytes.from_list([254, 255]) <> data))
    , text(Bytes.to_base64(data))
    , tried(Bytes.to_hex, Bytes.from_hex(Bytes.to_latin1(data)))
    , tried(Bytes.to_hex, Bytes.from_base64(Bytes.to_latin1(data)))
    , tried(Bytes.to_hex, Bytes.from_base64_url(Bytes.to_latin1(data)))
    ] ++ List.concat_map(numbers(data), [BigEndian, LittleEndian]))
  fun main() = bind(rows(), for_each(IO.println << answer))
"#;

#[test]
fn bytes_are_read_as_python_reads_them() {
    let mut random = generator(3);
    let mut samples: Vec<_> = (0..SAMPLES).map(|_| sample(&mut random)).collect();
    for alphabet in [&b"0123456789abcdefABCDEF \n"[..], b"AZaz09+/ \n", b"AZaz09-_"] {
        for _ in 0..SAMPLES / 4 {
            let size = random.random_range(0..14);
            let mut digits: Vec<_> =
                (0..size).map(|_| alphabet[random.random_range(0..alphabet.len())]).collect();
            let count = digits.iter().filter(|digit| !digit.is_ascii_whitespace()).count();
            if count % 4 > 1 && random.random() {
                digits.extend(&b"=="[count % 4 - 2..]);
            }
            samples.push(digits);
        }
    }
    let (input, file) = (rows(&samples), tempfile::NamedTempFile::new().unwrap());
    std::fs::write(&file, &input).unwrap();
    let Ok(python) = Command::new("python3").args(["-c", IN_PYTHON]).arg(file.path()).output()
    else {
        // This goes past the test harness, which would hide it.
        let note = b"skipped the comparison of Bytes with Python: there is no python3\n";
        return std::io::Write::write_all(&mut std::io::stderr(), note).unwrap();
    };
    assert!(python.status.success(), "{}", String::from_utf8_lossy(&python.stderr));
    let expected = String::from_utf8(python.stdout).unwrap();
    assert_same_lines(&printed(IN_COAL, &input), &expected, &input);
}
