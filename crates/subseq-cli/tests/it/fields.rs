//! The output of breakdowns, and how the options on fields are read.

use crate::folder::Folder;

const LOG: &[u8] = b"e,k,t,f
a,ann,2025-03-01T00:00:00Z,\"x\t\n\x1b[2J\"
b,ann,2025-03-01T00:01:30Z,y
a,bob,2025-03-02T00:00:00Z,
";

fn packed() -> Folder {
    let folder = Folder::with("log.csv", LOG);
    folder.ok("pack log.csv --event e --by k --time t --keep f --events-only -o log.slp");
    folder
}

#[test]
fn a_value_stays_text_in_each_form() {
    let folder = packed();
    for (args, plain, json) in [
        (
            "funnel log.slp a --breakdown f",
            "\t1\t1\ta\nx\\t\\n\\x1b[2J\t1\t1\ta\n",
            r#"{"value":null,"steps":[{"step":"a","keys":1}]} {"value":"x\t\n\u001b[2J","steps":[{"step":"a","keys":1}]}"#,
        ),
        (
            "funnel log.slp b --breakdown f --every month --top 1 --times",
            "2025-03-01\ty\t1\t1\tb\t0\t0\n",
            r#"{"period":"2025-03-01","value":"y","steps":[{"step":"b","keys":1,"median":0.0,"p90":0.0}]}"#,
        ),
        ("count log.slp a b --step-where 2:f=y --hop-after 89s", "1\n", r#"{"count":1}"#),
        ("count log.slp a b --session 89s", "0\n", r#"{"count":0}"#),
        ("count log.slp a --where f!~.", "1\n", r#"{"count":1}"#),
    ] {
        assert_eq!(folder.run(args).out, plain, "{args}");
        let lines = folder.run(&format!("{args} --json")).out;
        assert_eq!(lines.trim_end().replace('\n', " "), json, "{args}");
    }
}

#[test]
fn options_that_do_not_go_together_are_named() {
    let folder = packed();
    folder.write("text", "ab");
    folder.fails("funnel log.slp a b --breakdown f --dropped 1", &["--breakdown", "--dropped"]);
    folder.fails("funnel log.slp a b --every day --top 1", &["--breakdown"]);
    folder.fails("funnel log.slp a b --step-where f=y", &["--step-where"]);
    folder.fails("funnel log.slp a b --breakdown t", &["--keep"]);
    folder.fails("funnel log.slp a b --every day --engine tables", &["--every", "tables"]);
    folder.fails("funnel log.csv --event e a --every day", &["--every", "--time"]);
    folder.fails("count text --format text ab --where f=y", &["--where"]);
    folder.fails("pack log.csv --event e --keep g -o other.slp", &["\"g\""]);
}
