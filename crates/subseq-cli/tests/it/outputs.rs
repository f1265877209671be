//! What Unix adds to output files: modes, owners, descriptors and signals.

use std::fs::{self, Metadata, Permissions};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Output, Stdio};

use crate::folder::Folder;

/// A shell in `folder` that runs `script`, in which `$0` is the command.
fn shell(folder: &Folder, script: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-ec", script, env!("CARGO_BIN_EXE_subseq")]).current_dir(folder.path("."));
    shell
}

fn run(folder: &Folder, script: &str) {
    let output: Output = shell(folder, script).output().unwrap();
    assert!(output.status.success(), "{script}: {output:?}");
}

fn metadata(folder: &Folder, name: &str) -> Metadata {
    folder.path(name).metadata().unwrap()
}

fn mode(folder: &Folder, name: &str) -> String {
    format!("{:o}", metadata(folder, name).mode() & 0o7777)
}

#[test]
fn an_output_is_no_more_open_than_its_input_or_the_umask() {
    for staging in [":", "export SUBSEQ_NO_TMPFILE=1"] {
        for [input, umask, expected] in [
            ["600", "022", "600"],
            ["640", "022", "640"],
            ["444", "022", "444"],
            ["4777", "002", "664"],
            ["644", "077", "600"],
        ] {
            let folder = Folder::with("a.log", "A\nB\n");
            let commands: &str = "$0 pack a.log -o a.slp; $0 unpack a.slp -o back
                $0 export a.slp -o g; $0 import g.R -o g.slp; $0 pack - -o b.slp < a.log";
            run(&folder, &format!("{staging}; chmod {input} a.log; umask {umask}; {commands}"));
            let outputs = ["a.slp", "back", "g.R", "g.C", "g.names", "g.slp", "b.slp"];
            assert_eq!(outputs.map(|name| mode(&folder, name)), [expected; 7], "{input}, {umask}");
            assert_eq!(folder.names().len(), 1 + outputs.len());
        }
    }
}

#[test]
fn every_input_counts_and_nothing_else() {
    let folder = Folder::with("open", "ab");
    folder.write("secret", "ba");
    run(
        &folder,
        "umask 022; chmod 644 open; chmod 600 secret; $0 pack open secret open -o both
        $0 pack open -o unread < secret; cat secret | $0 pack - -o piped
        $0 export unread -o g; chmod 600 g.C; $0 import g.R -o imported",
    );
    let modes = ["both", "unread", "piped", "imported"].map(|name| mode(&folder, name));
    assert_eq!(modes, ["600", "644", "644", "600"]);
}

#[test]
fn force_keeps_the_mode_within_limits_and_drops_special_bits() {
    for [input, old, expected] in
        [["755", "7755", "755"], ["600", "666", "600"], ["644", "640", "640"]]
    {
        let folder = Folder::with("text", "ab");
        folder.write("out", "old");
        run(&folder, &format!("chmod {input} text; chmod {old} out; $0 pack text -fo out"));
        assert_eq!(mode(&folder, "out"), expected, "{input} onto {old}");
    }
}

#[test]
fn owners_and_groups_are_kept() {
    let folder = Folder::with("text", "ab");
    folder.write("old", "old");
    if chown(folder.path("old"), Some(4321), Some(4322)).is_err() {
        return eprintln!("only root can give files away");
    }
    chown(folder.path("text"), None, Some(4323)).unwrap();
    fs::set_permissions(folder.path("text"), Permissions::from_mode(0o640)).unwrap();
    run(&folder, "umask 022; chmod 6664 old; $0 pack text -fo old; $0 pack text -o new");
    let [old, new] = ["old", "new"].map(|name| metadata(&folder, name));
    assert_eq!((old.uid(), old.gid(), &*mode(&folder, "old")), (4321, 4322, "600"));
    assert_eq!((new.gid(), &*mode(&folder, "new")), (4323, "640"));
}

#[test]
fn an_open_descriptor_is_written_where_it_stands() {
    let folder = Folder::with("text", "ab");
    run(&folder, "$0 pack text -o a.slp; ln -s /dev/stdout link");
    let mut paths = vec![("/dev/stdout", 1), ("link", 1), ("/dev/stderr", 2), ("/dev/fd/7", 7)];
    if cfg!(target_os = "linux") {
        paths.extend([("/proc/self/fd/7", 7), ("/proc/thread-self/fd/1", 1)]);
    }
    for (path, number) in paths {
        for force in ["", "-f"] {
            let unpack = format!("$0 unpack a.slp {force} -o {path}");
            let around = format!("printf 1 >&{number}; {unpack}; printf 2 >&{number}");
            run(&folder, &format!("{{ {around}; }} {number}> out; {unpack} {number}>> out"));
            assert_eq!(folder.read("out"), b"1ab2ab", "{unpack}");
        }
    }
    for refused in ["-fo /dev/stdout >> text", "-fo /dev/fd/7 7< out", "-fo /dev/fd/3 3>&-"] {
        let output: Output = shell(&folder, &format!("$0 pack text {refused}")).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{refused}");
    }
    assert_eq!([folder.read("text"), folder.read("out")], [&b"ab"[..], b"1ab2ab"]);
}

/// A `pack` onto `out` that is at work, with a temporary file that has a name.
fn packing(folder: &Folder, first: &str) -> Child {
    let mut command: Command = shell(folder, &format!("{first}; exec $0 pack - -fo out"));
    let mut child = command.env("SUBSEQ_NO_TMPFILE", "1").stdin(Stdio::piped()).spawn().unwrap();
    // A pipe holds less than this, so the command has begun to read when the write returns.
    child.stdin.as_mut().unwrap().write_all(&vec![b'a'; 1 << 21]).unwrap();
    child
}

#[test]
fn an_interrupt_removes_the_temporary_file_which_is_private() {
    for (name, number) in [("HUP", 1), ("INT", 2), ("TERM", 15)] {
        for is_input_cut in [false, true] {
            let folder = Folder::with("out", "old");
            // The tests may themselves run where this signal is ignored.
            if shell(&folder, &format!("kill -{name} $$")).status().unwrap().success() {
                continue;
            }
            let mut child: Child = packing(&folder, "umask 0");
            let names: Vec<String> = folder.names();
            assert_eq!((names.len(), &*mode(&folder, &names[0])), (2, "600"));
            run(&folder, &format!("kill -{name} {}", child.id()));
            let _kept_open = child.stdin.take().filter(|_| !is_input_cut);
            assert_eq!(child.wait().unwrap().signal(), Some(number));
            assert_eq!((folder.names(), folder.read("out")), (vec!["out".into()], b"old".into()));
        }
    }
}

#[test]
fn a_signal_that_is_ignored_stays_so() {
    let folder = Folder::with("out", "old");
    let mut child: Child = packing(&folder, "trap '' HUP");
    run(&folder, &format!("kill -HUP {}", child.id()));
    assert!(child.wait().unwrap().success());
    assert_eq!(folder.ok("count out a"), "2097152\n");
}
