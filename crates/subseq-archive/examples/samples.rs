//! Writes the generated files in `samples/`: `cargo run --example samples -- samples`.

use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs, io};

/// A linear congruential generator, so that the files are the same everywhere.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }

    fn choose<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

struct Request {
    second: usize,
    line: String,
}

/// Where a visitor may go from `page`, likelier pages more than once. An empty name is leaving.
fn links(page: &str) -> &'static [&'static str] {
    match page {
        "/home" => &["/search", "/teas", "/teas", "/teapots", "/help", ""],
        "/search" => &["/teas", "/teapots", "/search", ""],
        "/teas" | "/teapots" => &["/cart", "/cart", "/cart", "/teas", "/teapots", "/home", ""],
        "/cart" => &["/checkout", "/checkout", "/teas", "/help", ""],
        "/help" => &["/home", "/cart", ""],
        "/checkout" => &["/thanks", "/thanks", "/help", ""],
        _ => &["", "", "", "/home"],
    }
}

/// A morning at an imaginary tea shop. The addresses are reserved for documentation.
fn access_log(random: &mut Random) -> String {
    let mut requests: Vec<Request> = Vec::new();
    for visitor in 1..=120 {
        let agent: &str = random.choose(&["Desktop/1.0", "Phone/2.3", "Phone/2.4"]);
        let mut page: &str = random.choose(&["/home", "/home", "/home", "/home", "/teas"]);
        let mut second: usize = 8 * 3600 + random.below(3 * 3600);
        while !page.is_empty() {
            let time = format!("{:02}:{:02}:{:02}", second / 3600, second / 60 % 60, second % 60);
            let query: &str = if page == "/search" { "?q=oolong" } else { "" };
            let line: String = format!(
                "192.0.2.{visitor} - - [04/Mar/2025:{time} +0000] \"GET {page}{query} HTTP/1.1\" \
                 200 {} \"-\" \"{agent}\"\n",
                500 + random.below(9000),
            );
            requests.push(Request { second, line });
            let longest_pause: usize = random.choose(&[40, 90, 90, 900]);
            second += 2 + random.below(longest_pause);
            page = random.choose(links(page));
        }
    }
    requests.sort_by_key(|request| request.second);
    requests.into_iter().map(|request| request.line).collect()
}

/// Sixty versions of that shop's menu, each a small change to the one before.
fn menu_history(random: &mut Random) -> String {
    let item = |random: &mut Random| -> String {
        format!(
            "{} {}, with {}: {}.{}0\n",
            random.choose(&["Smoked", "Spring", "Roasted", "Iced", "Mountain", "Evening"]),
            random.choose(&["oolong", "sencha", "assam", "rooibos", "jasmine", "maté"]),
            random.choose(&["honey", "lemon", "ginger", "mint", "a scone", "quince jam"]),
            2 + random.below(4),
            random.below(10),
        )
    };
    let mut menu: Vec<String> = (0..16).map(|_| item(random)).collect();
    let mut history = String::new();
    for version in 1..=60 {
        writeln!(history, "Menu, version {version}\n{}", menu.concat()).expect("a string takes it");
        let changed: usize = random.below(menu.len());
        menu[changed] = item(random);
    }
    history
}

fn main() -> io::Result<()> {
    let folder: PathBuf = env::args_os().nth(1).ok_or(io::Error::other("name a folder"))?.into();
    fs::write(folder.join("access.log"), access_log(&mut Random(1)))?;
    fs::write(folder.join("menus.txt"), menu_history(&mut Random(2)))
}
