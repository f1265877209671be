//! What scripts rely on: options, output and exit statuses.

use serde_json::json;

use crate::folder::{ENGINES, Folder, json};

const VISITS: &str = "\
user,page,at
ann,home,2025-03-04T10:00:00Z
bob,home,2025-03-04T10:00:05Z
ann,cart,2025-03-04T10:30:00Z
";

fn visits() -> Folder {
    let folder = Folder::with("visits.csv", VISITS);
    folder.ok("pack visits.csv --event page --by user --time at -o visits.slp");
    folder
}

#[test]
fn each_kind_of_input_has_its_columns() {
    let folder = visits();
    folder.write("text", "é a b");
    assert_eq!(folder.ok("find visits.slp home cart"), "ann\t2\t4\n");
    assert_eq!(folder.ok("find visits.csv --event page home cart"), "3\t4\n");
    assert_eq!(folder.ok("find text ab"), "3\t5\n");
    assert_eq!(folder.ok("find --format bytes text ab"), "4\t6\n");
    assert_eq!(folder.ok("find text a --format sequences b"), "1\t2\t3\n");
}

#[test]
fn show_prints_the_evidence() {
    let folder = visits();
    folder.write("text", "a\tx\nb -1 a b");
    let lines: Vec<_> = VISITS.lines().collect();
    let expected = format!("ann\t2\t4\n  2\t{}\n  4\t{}\n", lines[1], lines[3]);
    assert_eq!(folder.ok("find visits.slp home cart --show"), expected);
    assert_eq!(folder.ok("find text ab --show --limit 1"), "1\t5\t[a]\\tx\\n[b]\n");
    assert_eq!(
        folder.ok("find text --format sequences -1 b --show"),
        "2\t2\t4\n  2\tb [-1] a [b]\n"
    );
}

#[test]
fn json_has_the_same_answers() {
    let folder = visits();
    folder.write("text", "a-b");
    for (args, expected) in [
        ("find visits.slp home cart", json!({"key": "ann", "first": 2, "last": 4})),
        ("find text --format sequences a-b", json!({"line": 1, "first": 1, "last": 1})),
        ("count visits.slp home", json!({"count": 2})),
        (
            "funnel visits.slp home cart",
            json!({"steps": [{"step": "home", "keys": 2}, {"step": "cart", "keys": 1}]}),
        ),
        (
            "find text ab --show",
            json!({"first": 1, "last": 3, "text": "a-b", "steps": [
                {"position": 1, "event": "a"}, {"position": 3, "event": "b"},
            ]}),
        ),
    ] {
        assert_eq!(json(&folder.ok(&format!("{args} --json"))), expected);
    }
}

#[test]
fn info_describes_an_archive() {
    let folder = visits();
    let info = json(&folder.ok("info visits.slp --json --top 1"));
    assert_eq!(info["options"], json!({"event": "page", "by": "user", "time": "at"}));
    assert_eq!([&info["events"], &info["distinct_events"], &info["keys"]], [3, 2, 2]);
    assert_eq!(info["commonest"], json!([{"event": "home", "count": 2}]));
    assert_eq!(info["archive_bytes"], folder.read("visits.slp").len());
    let text = folder.ok("info visits.slp --verify");
    assert!(text.starts_with("format\tcsv\n") && text.ends_with("\n2\thome\n1\tcart\n"), "{text}");
}

#[test]
fn text_from_a_log_cannot_drive_the_terminal_or_break_a_column() {
    let key = "a\tb\n\x1b[2J\u{9b}\u{202e}\x7f\\z";
    let folder = Folder::with("odd.csv", format!("key,event\n\"{key}\",x\x07y\n"));
    folder.ok("pack odd.csv --event event --by key -o odd.slp");
    let escaped = r"a\tb\n\x1b[2J\u{9b}\u{202e}\x7f\\z";
    assert_eq!(folder.ok("find odd.slp -E x"), format!("{escaped}\t2\t2\n"));
    assert_eq!(json(&folder.ok("find odd.slp -E x --json"))["key"], key);
    for args in [
        "find odd.slp -E x --show",
        "find odd.slp -E x --show --json",
        "info odd.slp",
        "count odd.slp xy",
    ] {
        let run = folder.run(args);
        let is_safe = |c: char| matches!(c, ' '..='~' | '\t' | '\n' | 'σ');
        assert!(run.out.chars().chain(run.err.chars()).all(is_safe), "{run:?}");
    }
}

#[test]
fn steps_may_be_sets_and_windows_paged() {
    let folder = Folder::with("text", "a1 A2\nb3 a4");
    assert_eq!(folder.ok("count text -i a"), "3\n");
    assert_eq!(folder.ok(r"find text -E [a-z] \d"), "1\t2\n7\t8\n10\t11\n");
    assert_eq!(folder.ok(r"find text -E [a-z] \d --skip 1 --limit 1"), "7\t8\n");
    assert_eq!(folder.ok(r"count text -E [a-z] \d --skip 1"), "2\n");
    assert_eq!(folder.run("find text ab --without \n").status, 1);
    assert_eq!(folder.run("find text a --skip 2").status, 1);
}

#[test]
fn only_packed_refuses_a_long_pattern() {
    let folder = Folder::with("text", "ab".repeat(70));
    for engine in ENGINES {
        let args = format!("count text {} --engine {engine}", "a".repeat(65));
        match engine {
            "packed" => folder.fails(&args, &["64"]),
            _ => assert_eq!(folder.ok(&args), "6\n"),
        }
    }
}

#[test]
fn durations_have_units_and_times_do_not_overflow() {
    let folder = visits();
    for (duration, status) in [("30m", 0), ("1799999ms", 1), ("0.5h", 0), ("29m59s", 1), ("7d", 0)]
    {
        assert_eq!(
            folder.run(&format!("count visits.slp home cart --within {duration}")).status,
            status
        );
    }
    for duration in ["30", "-1s", "99999999999999999999d"] {
        folder.fails(&format!("count visits.slp home --within={duration}"), &["unit"]);
    }
    folder.write("ages.csv", "e,t\nA,0001-01-01T00:00:00.000000001Z\nB,9999-12-30T00:00:00Z\n");
    folder.ok("pack ages.csv --event e --time t -o ages.slp");
    assert_eq!(folder.ok("count ages.slp A B --within 3652060d"), "1\n");
    assert_eq!(folder.run("count ages.slp A B --within 3652056d").out, "0\n");
}

#[test]
fn stats_and_warnings_go_to_standard_error() {
    let folder = visits();
    let run = folder.run("--threads 1 count visits.slp home --stats --engine tables");
    assert!(run.out == "2\n" && run.err.contains("engine tables"), "{run:?}");
    let run = folder.run("funnel visits.slp home crat");
    assert_eq!((run.status, &run.out[..]), (1, "1\t2\thome\n2\t0\tcrat\n"));
    assert!(run.err.contains(r#"no event matches "crat"; nearest: "cart""#), "{run:?}");
    assert_eq!(folder.run("find visits.slp home cart").err, "");
}

#[test]
fn errors_name_the_file_and_the_cause() {
    let folder = visits();
    folder.write("text", "ab");
    folder.fails("find absent a", &["absent"]);
    folder.fails("find text a b", &["text", "--format lines"]);
    folder.fails("find text  --json", &["empty"]);
    folder.fails("find text -E (", &["regex", "unclosed group"]);
    folder.fails("find text a --within 1s", &["text", "--time"]);
    folder.fails("find text a --format text --by x", &["--by", "logs"]);
    folder.fails("find text a --format bytes --encoding cp1251", &["no encoding"]);
    folder.fails("find visits.csv --event pgae home", &["visits.csv", "pgae", "user", "page"]);
    folder.fails("unpack text", &["text: not an archive"]);
    folder.fails("unpack visits.slp --range 0-1", &["from 1"]);
    folder.fails("unpack visits.slp --range 5-6", &["only 4 lines"]);

    let mut damaged = folder.read("visits.slp");
    damaged[30] ^= 1;
    folder.write("damaged.slp", damaged);
    folder.fails("info damaged.slp --verify", &["damaged.slp", "source", "checksum"]);
    folder.fails("unpack damaged.slp", &["damaged.slp", "source", "checksum"]);
    folder.fails("count damaged.slp ann --event user", &["subseq: damaged.slp: damaged archive"]);

    folder.write_grammar("cycle", [[257, 65], [256, 65]], 257);
    folder.fails("import cycle.R -o out.slp", &["cycle.R", "rule"]);
    folder.write_grammar("dangling", [[65, 65]], 300);
    folder.fails("import dangling.R -o out.slp", &["dangling.R", "not defined"]);
    folder.write_grammar("long", [[65, 65]].into_iter().chain((256..319).map(|r| [r, r])), 319);
    folder.fails("import long.R -o out.slp", &["long.R", "limit"]);
}

#[test]
fn every_command_has_an_example_in_its_help_and_the_man_page() {
    let folder = Folder::with("unused", "");
    let (help, man) = (folder.ok("--help"), folder.ok("generate man"));
    let commands =
        help.lines().skip_while(|line| *line != "Commands:").take_while(|l| !l.is_empty());
    let names: Vec<_> =
        commands.filter_map(|line| line.strip_prefix("  ")?.split(' ').next()).collect();
    assert!(names.len() >= 9, "{help}");
    for name in names.into_iter().filter(|name| !["help", ""].contains(name)) {
        let example = format!("  subseq {name} ");
        assert!(folder.ok(&format!("{name} --help")).contains(&example) && man.contains(&example));
    }
    assert!(folder.ok("generate bash").contains("--max-span"));
}

#[test]
fn a_regex_for_several_symbols_of_a_text_gets_a_warning() {
    let folder = Folder::with("text", "error é 12");
    folder.ok("pack text -o text.slp");
    for input in ["text", "text.slp"] {
        for regex in ["error", r"\d{2}", "(er|ro)", r"\w\w", "é --format bytes"] {
            let run = folder.run(&format!("find {input} -E {regex}"));
            assert!(run.status == 1 && run.err.contains("one character or byte"), "{run:?}");
        }
        for regex in ["é", r"^\d+$", "er?", "error|e", "error --format lines"] {
            let run = folder.run(&format!("find {input} -E {regex}"));
            assert!(run.status == 0 && run.err.is_empty(), "{run:?}");
        }
    }
}
