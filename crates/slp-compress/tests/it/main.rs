//! Every method returns its input, and each is the algorithm that it claims to be.

mod auto;
mod lempel_ziv;
mod repair;
mod round_trip;
mod texts;

use slp::{RuleId, Slp, Symbol};
use slp_compress::{Method, compress};

/// Compresses `text`, and checks that the grammar derives it and has no unused rule.
fn checked(text: &[Symbol], method: Method) -> Slp {
    let slp = compress(text, method).unwrap();
    assert_eq!(slp.len(), text.len() as u64, "{method}");
    let (mut chunks, mut rest) = (slp.chunks(.., |symbol| symbol), text);
    while let Some(chunk) = chunks.next_chunk() {
        rest = rest.strip_prefix(chunk).unwrap_or_else(|| panic!("{method} changed the text"));
    }

    let mut used = vec![false; slp.rule_count()];
    let children = slp.pairs().iter().flat_map(|pair| [pair.left, pair.right]);
    children.chain(slp.start().iter().copied()).for_each(|rule: RuleId| used[rule.index()] = true);
    assert!(!used.contains(&false), "{method} left an unused rule");
    slp
}
