//! The crate's tests. They live inside it to reach the envelope and the table's descriptions.

mod encoding;
#[cfg(unix)]
mod files;
mod manual;
mod verifier;
mod versions;

/// A valid module with every sort of declaration.
const SAMPLE: &str = r#"
    entry main
    import log "log" (string int32) -> unit
    constant nil i32 0
    constant wide i64 -9000000000
    constant half f32 0.5
    constant nan f64 0x7ff8000000000001
    constant huge big -0x0102030405060708090a0b0c0d0e0f1011
    constant small big 300
    constant greeting string "hello; \"world\"\n\u{1b}"
    constant list block 1 (greeting nil)
    constant adder closure add (small)
    function add (any any) -> (any)
        named add_name
        captures 1
        get 0  get 1  add.big  return
    function main () -> ()
        locals i32 f64
        table choices again done
        at start
        const.i32 3  set 0
    again:
        const adder  const small  apply 1  drop
        at step
        const greeting  get 0  box.i32  host log  drop
        const.f64 -1.5e300  set 1
        get 0  const.i32 -1  add.i32  set 0
        get 0  const.i32 0  eq.i32  switch choices
    done:
        const small  const huge  call add  drop  return
    name add_name "Main.add"
    name main_name "Main.main"
    name file "Main.coal"
    place start main_name file 3
    place step main_name file 5 in start
"#;
