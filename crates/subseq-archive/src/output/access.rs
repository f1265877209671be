//! Who may use an output: nobody whom an input, or the file that it replaces, shuts out.

use std::fs::{self, File, Metadata, Permissions};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use super::paths::folder;
use super::staging::Staging;

const OWNER: u32 = 0o700;
const OWNER_READS: u32 = 0o400;

/// The owner, group and mode that an output is to have.
#[derive(Debug)]
pub(super) struct Access {
    owner: Option<u32>,
    group: Option<u32>,
    /// The mode before any limit.
    mode: u32,
    limits: Vec<Limit>,
}

/// What another file allows.
#[derive(Clone, Copy, Debug)]
struct Limit {
    mode: u32,
    group: u32,
}

impl Access {
    /// For an output at `path`, which is no link.
    pub(super) fn new(path: &Path, inputs: &[PathBuf]) -> io::Result<Access> {
        let mut limits: Vec<Limit> = inputs.iter().filter_map(|input| Limit::at(input)).collect();
        if inputs.iter().any(|input| input.as_os_str() == "-") {
            limits.extend(Limit::of_standard_input());
        }
        if let Ok(replaced) = fs::metadata(path) {
            limits.extend(Limit::at(path));
            let (owner, group) = (Some(replaced.uid()), Some(replaced.gid()));
            return Ok(Access { owner, group, mode: replaced.mode() & 0o777, limits });
        }
        // The umask cannot be read without changing it, so an empty file shows what it leaves.
        let (sample, _removed_on_drop) = Staging::create(folder(path), 0o666)?;
        let mode: u32 = sample.metadata()?.mode() & 0o666;
        // A log that only its group may read gives an archive for that group.
        let for_group = limits.iter().find(|limit| limit.mode >> 3 & !limit.mode & 0o4 != 0);
        Ok(Access { owner: None, group: for_group.map(|limit| limit.group), mode, limits })
    }

    /// Opens up `file`, which is private. What the system refuses is left as it is.
    pub(super) fn grant(self, file: &File) -> io::Result<()> {
        let _ = fchown(file, None, self.group);
        // Under a list that it inherits from its folder, the group bits are for strangers too.
        let group: Option<u32> = Some(file.metadata()?.gid()).filter(|_| !acl::is_on(file));
        let mode: u32 = self.limits.iter().fold(self.mode, |mode, limit| mode & limit.under(group));
        let _ = file.set_permissions(Permissions::from_mode(mode));
        let _ = fchown(file, self.owner, None);
        Ok(())
    }
}

impl Limit {
    fn at(path: &Path) -> Option<Limit> {
        Limit::new(&fs::metadata(path).ok()?, acl::is_at(path))
    }

    fn of_standard_input() -> Option<Limit> {
        let file = File::from(io::stdin().as_fd().try_clone_to_owned().ok()?);
        Limit::new(&file.metadata().ok()?, acl::is_on(&file))
    }

    /// The mode of a pipe or a terminal says nothing of what passes through it. With an access
    /// control list, the mode does not tell who is shut out, so all but the owner are taken to be.
    fn new(metadata: &Metadata, has_acl: bool) -> Option<Limit> {
        let mode: u32 = metadata.mode() & if has_acl { OWNER } else { 0o777 };
        metadata.is_file().then_some(Limit { mode, group: metadata.gid() })
    }

    /// The most that a file may allow whose group bits are for `group`.
    fn under(self, group: Option<u32>) -> u32 {
        if group == Some(self.group) {
            return self.mode | OWNER_READS;
        }
        // Anybody, in that group or not, may be in this file's group or among its others.
        let everybody: u32 = self.mode >> 3 & self.mode & 0o7;
        self.mode & OWNER | OWNER_READS | everybody << 3 | everybody
    }
}

/// Whether a file has an access control list.
#[cfg(target_os = "linux")]
mod acl {
    use super::{File, Path};

    const ATTRIBUTE: &str = "system.posix_acl_access";

    pub(super) fn is_at(path: &Path) -> bool {
        rustix::fs::getxattr(path, ATTRIBUTE, &mut [0_u8; 0]).is_ok()
    }

    pub(super) fn is_on(file: &File) -> bool {
        rustix::fs::fgetxattr(file, ATTRIBUTE, &mut [0_u8; 0]).is_ok()
    }
}

#[cfg(not(target_os = "linux"))]
mod acl {
    use super::{File, Path};

    pub(super) fn is_at(_: &Path) -> bool {
        false
    }

    pub(super) fn is_on(_: &File) -> bool {
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_group_gets_only_what_everybody_had() {
        for (mode, in_same_group, in_another) in [
            (0o640, 0o640, 0o600),
            (0o604, 0o604, 0o600),
            (0o664, 0o664, 0o644),
            (0o044, 0o444, 0o444),
        ] {
            let limit = Limit { mode, group: 7 };
            let allowed: [u32; 3] = [Some(7), Some(8), None].map(|group| limit.under(group));
            assert_eq!(allowed, [in_same_group, in_another, in_another], "{mode:o}");
        }
    }
}
