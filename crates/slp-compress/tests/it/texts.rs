//! Seeded texts.

use slp::Symbol;

/// An endless supply of numbers that depend on `seed` alone.
pub(crate) fn noise(mut seed: u64) -> impl Iterator<Item = u32> {
    std::iter::repeat_with(move || {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 32) as u32
    })
}

/// Copies of a random page of `page_len` symbols, each with an edit more than the last.
pub(crate) fn versions(len: usize, page_len: usize, symbol: impl Fn(u32) -> Symbol) -> Vec<Symbol> {
    let mut page: Vec<Symbol> = noise(1).take(page_len).map(&symbol).collect();
    let mut text = Vec::new();
    for random in noise(2).take(len.div_ceil(page_len)) {
        text.extend_from_slice(&page);
        page.remove(random as usize % page_len);
        page.insert((random as usize >> 8) % page_len, symbol(random));
    }
    text.truncate(len);
    text
}

/// Letters, with a line end in about every `line_len`.
pub(crate) fn prose(line_len: u32) -> impl Fn(u32) -> Symbol {
    move |random| if random % line_len == 0 { 10 } else { 97 + (random >> 16) % 26 }
}

pub(crate) fn fibonacci(len: usize) -> Vec<Symbol> {
    let (mut text, mut previous) = (vec![0, 1], 1);
    while text.len() < len {
        let current = text.len();
        text.extend_from_within(..previous);
        previous = current;
    }
    text.truncate(len);
    text
}

/// The shapes that strain one method or another, each `len` symbols long.
pub(crate) fn hard_shapes(len: usize) -> Vec<Vec<Symbol>> {
    let growing = (1..).flat_map(|end| 0..end);
    let runs = (1..).flat_map(|run| std::iter::repeat_n(7, run).chain([8]));
    vec![
        vec![0; len],
        vec![10; len],
        vec![Symbol::MAX; len],
        [200, 10, 1 << 20].into_iter().cycle().take(len).collect(),
        (0..).take(len).collect(),
        growing.take(len).collect(),
        runs.take(len).collect(),
        fibonacci(len),
        noise(3).map(|random| random >> 24).take(len).collect(),
        noise(4).take(len).collect(),
    ]
}
