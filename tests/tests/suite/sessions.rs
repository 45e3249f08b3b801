//! A session that has seen many edits says what a new one would, whatever the text.

use coal_compiler::{Memory, Options, Session};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

/// `Main` gets at `Base`'s types only through `Middle`, and `Base` uses an instance of `Main`'s.
const MODULES: [(&str, &str); 3] = [
    (
        "Base",
        "module Base {
           type Shape < a > = Dot | Box ( a , int32 )
           type alias Named < r > = { name : string | r }
           cotype Feed = { Now : int32 , Later : Feed }
           trait Sized < a > { size : a -> int32 }
           instance Sized < Shape < a > > { fun size | Dot => 0 | Box ( a , n ) => size ( a ) * n }
           unfold count ( n : int32 ) : Feed { Now = n , @ Later = n + size ( true ) }
           fun label ( r : Named < r > ) = r .name
           let unit_box = Box ( true , 1 )
         }",
    ),
    (
        "Middle",
        "module Middle ( Sized , total , sample , greet ) {
           import Base ( Shape , Feed , Sized , unit_box , label , count )
           fold total | [ ] => 0 | s :: total ( @ rest ) => size ( s ) + rest
           let sample = [ unit_box , Dot , Box ( false , count ( 1 ) .Later .Now ) ]
           fun greet ( x ) = let text = label ( x ) in text +++ text
         }",
    ),
    (
        "Main",
        "module Main {
           import IO ( println )
           import Middle ( Sized , total , sample , greet )
           instance Sized < bool > { fun size ( b ) = if ( b ) then 1 else 0 }
           fun main ( ) = do { println ( total ( sample ) ) ; println ( ( sample , greet ( { name = \"a\" } ) ) ) }
         }",
    ),
];

/// A word of a module, and the word of any module that takes its place. `None` undoes all edits.
type Edit = (Index, Option<(Index, Option<Index>)>);

/// The messages, and the type of everything that is exported.
fn verdict(session: &mut Session, memory: &Memory) -> Vec<String> {
    let diagnostics = session.check(memory, &MODULES.map(|it| it.0), &Options::default());
    let mut lines: Vec<_> =
        diagnostics.iter().map(|it| it.render(session.sources(), false)).collect();
    let items = MODULES.iter().flat_map(|module| session.describe(module.0).unwrap().items);
    lines.extend(items.map(|item| item.signature));
    lines
}

fn is_capitalised(word: &str) -> Option<bool> {
    word.starts_with(char::is_alphanumeric).then(|| word.starts_with(char::is_uppercase))
}

fn check(edits: &[Edit]) {
    let original =
        MODULES.map(|module| module.1.split(' ').filter(|it| !it.is_empty()).collect::<Vec<_>>());
    let (mut texts, mut session) = (original.clone(), Session::default());
    for (module, edit) in [(edits[0].0, None)].iter().chain(edits) {
        let module = module.index(texts.len());
        match edit {
            Some((place, source)) => {
                // A word of the same sort usually still parses.
                let word = place.get_mut(&mut texts[module]);
                let mut alike = original.concat();
                alike.retain(|other| is_capitalised(other) == is_capitalised(word));
                *word = source.map_or("", |source| alike[source.index(alike.len())]);
            }
            None => texts = original.clone(),
        }
        let mut memory = Memory::default();
        MODULES
            .iter()
            .zip(&texts)
            .for_each(|(module, words)| memory.insert(module.0, words.join(" ")));
        let found = verdict(&mut session, &memory);
        assert_eq!(
            found,
            verdict(&mut Session::default(), &memory),
            "{:?}",
            texts.each_ref().map(|words| words.join(" "))
        );
        assert!(edit.is_some() || session.generate(&Options::default()).is_ok(), "{found:?}");
        let file = session.modules().iter().find(|it| it.path == MODULES[module].0).unwrap().file;
        for offset in (0..session.sources()[file].text().len() as u32).step_by(41) {
            let references = session.references(file, offset);
            let declaration = session.occurrence_at(file, offset).and_then(|it| it.definition);
            assert!(declaration.is_none_or(|span| references.contains(&span)));
        }
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 20,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 20,
        ..Config::default()
    })]

    #[test]
    fn edits_leave_no_trace(edits in prop::collection::vec(any::<Edit>(), 1..10)) {
        check(&edits);
    }
}
