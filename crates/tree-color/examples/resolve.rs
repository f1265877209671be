//! Resolves the names of a small language with nested scopes.
//!
//! `let NAME` binds a name in the present block, `{` and `}` enclose a block, and any other
//! word uses a name. A use sees the bindings before it, in its own block and in those around it.
//!
//! ```sh
//! cargo run -p tree-color --example resolve            # the program below
//! cargo run -p tree-color --example resolve -- FILE
//! ```

use std::error::Error;
use std::{env, fs};

use tree_color::{AncestorMap, NodeId};

const PROGRAM: &str = "\
let width let height
{ let area width height
  { let width
    width area }
  width }
area
let spare";

/// What is known of one `let`.
struct Binding {
    line: usize,
    uses: usize,
}

fn main() -> Result<(), Box<dyn Error>> {
    let source: String = env::args().nth(1).map_or(Ok(PROGRAM.to_owned()), fs::read_to_string)?;
    resolve(&source)?.iter().for_each(|remark| println!("{remark}"));
    Ok(())
}

/// A remark on each use of a name, each binding that hides another, and each that is never used.
fn resolve(source: &str) -> Result<Vec<String>, String> {
    let mut scopes: AncestorMap<&str, Binding> = AncestorMap::new();
    let mut scope: NodeId = scopes.add_root();
    let mut remarks: Vec<String> = Vec::new();
    let mut unused: Vec<(usize, &str)> = Vec::new();
    let lines = (1..).zip(source.lines());
    let mut words =
        lines.flat_map(|(line, text)| text.split_whitespace().map(move |word| (line, word)));
    while let Some((line, word)) = words.next() {
        match word {
            "{" => scope = scopes.add_child(scope),
            "}" => scope = scopes.parent(scope).ok_or(format!("line {line}: no block is open"))?,
            "let" => {
                let name = words.next().filter(|(_, name)| !matches!(*name, "{" | "}" | "let"));
                let (_, name) = name.ok_or(format!("line {line}: `let` needs a name"))?;
                if let Some((_, outer)) = scopes.nearest(scope, name) {
                    remarks.push(format!("{line}: {name} hides that of line {}", outer.line));
                }
                let replaced: Option<Binding> =
                    scopes.insert(scope, name, Binding { line, uses: 0 });
                unused.extend(replaced.filter(|old| old.uses == 0).map(|old| (old.line, name)));
            }
            name => remarks.push(match scopes.nearest_mut(scope, name) {
                Some((_, binding)) => {
                    binding.uses += 1;
                    format!("{line}: {name} is that of line {}", binding.line)
                }
                None => format!("{line}: {name} is not bound here"),
            }),
        }
    }
    if scopes.parent(scope).is_some() {
        return Err("a block is not closed".to_owned());
    }
    // Closed scopes are still there, as a later pass or an editor would need them.
    let idle = scopes.iter().filter(|(_, _, binding)| binding.uses == 0);
    unused.extend(idle.map(|(_, &name, binding)| (binding.line, name)));
    unused.sort_unstable();
    remarks.extend(unused.iter().map(|(line, name)| format!("{line}: {name} is never used")));
    Ok(remarks)
}

#[test]
fn the_program_is_resolved() {
    let expected = [
        "2: width is that of line 1",
        "2: height is that of line 1",
        "3: width hides that of line 1",
        "4: width is that of line 3",
        "4: area is that of line 2",
        "5: width is that of line 1",
        "6: area is not bound here",
        "7: spare is never used",
    ];
    assert_eq!(resolve(PROGRAM).unwrap(), expected);
}

#[test]
fn a_replaced_binding_is_reported_and_broken_programs_are_refused() {
    assert_eq!(resolve("let x\nlet x\nx").unwrap()[2], "1: x is never used");
    for broken in ["{", "}", "let", "{ let { }"] {
        assert!(resolve(broken).is_err(), "{broken}");
    }
}
