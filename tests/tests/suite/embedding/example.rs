use std::error::Error;
use std::io;

use coal_compiler::Memory;
use coal_vm::{Ending, HostType, HostValue, Options, Program, System, Vm};

const SHOP: &str = r#"
module Shop {
  import IO(println_int32, readln)

  fun quote() : IO<unit> = do {
    item <- readln();
    #{price : string -> int32}(item)(fn(cents) => println_int32(3 * cents));
  }
}
"#;

fn main() -> Result<(), Box<dyn Error>> {
    // Compile. The sources may come from anywhere that implements `Loader`.
    let mut settings = coal_compiler::Options::default();
    settings.entry_point = Some("Shop.quote".to_owned());
    let sources = Memory::default().with("Shop", SHOP);
    let compilation = coal_compiler::compile(&sources, &["Shop"], &settings);
    for diagnostic in &compilation.diagnostics {
        eprintln!("{}", diagnostic.render(&compilation.sources, false));
    }
    let program = Program::new(compilation.module.ok_or("the program has errors")?)?;

    // Set limits, and provide the host function.
    let mut options = Options::default();
    options.max_memory = Some(16 << 20);
    options.fuel = Some(1_000_000);
    let mut vm = Vm::new(options);
    vm.register("price", &[HostType::String], HostType::Int32, |args| match args {
        [HostValue::String(item)] if item == "tea" => Ok(HostValue::Int32(250)),
        _ => Err("no such item".to_owned()),
    });

    // Run, with input and output in memory.
    let mut output = Vec::new();
    let outcome = vm.run(&program, &mut System::new(&b"tea\n"[..], &mut output, io::sink()))?;
    assert_eq!((outcome.ending, output), (Ending::Finished, b"750\n".to_vec()));

    // A fault is a value, and the VM can run again after it.
    let outcome = vm.run(&program, &mut System::new(&b"soup\n"[..], io::sink(), io::sink()))?;
    let Ending::Fault(fault) = outcome.ending else { return Err("soup is not sold".into()) };
    assert_eq!(fault.message, "the host function `price` failed: no such item");
    assert_eq!(fault.frames[0].to_string(), "Shop.quote (Shop.coal:7)");
    Ok(())
}
