//! The example in the manual's page on embedding.

include!("embedding/example.rs");

#[test]
fn the_example_runs() -> Result<(), Box<dyn Error>> {
    main()
}

#[test]
fn the_manual_shows_the_example() {
    let manual = include_str!("../../../docs/embedding.md");
    assert!(manual.contains(include_str!("embedding/example.rs")));
}
