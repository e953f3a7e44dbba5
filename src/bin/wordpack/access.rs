//! Who may use an output: never anyone whom its input kept out.

use std::fs::{File, FileTimes, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

/// What an output takes over from its input.
pub struct Model {
    metadata: Metadata,
    /// Its access control list, if it has one.
    acl: io::Result<Option<Vec<u8>>>,
}

impl Model {
    pub fn of(file: &File, metadata: &Metadata) -> Model {
        Model { metadata: metadata.clone(), acl: acl::of(file) }
    }

    /// The mode for an output until it is complete.
    pub fn private_mode(&self) -> u32 {
        self.metadata.mode() & 0o600
    }

    /// Carries over what the user and the file system allow. What fails leaves `file` more private, not less.
    pub fn impose_on(&self, file: &File) {
        let Model { metadata, acl } = self;
        let (has_group, mode) = (fchown(file, None, Some(metadata.gid())).is_ok(), metadata.mode() & 0o777);
        // Under another group, members of either group may do only what both the group and all others could.
        let shared = mode >> 3 & mode & 0o7;
        // With a list, the group's bits are its mask. So they mean the same only beside the same list and group, and a
        // list that the new file has inherited from its folder must go.
        let mode = match acl {
            Ok(Some(list)) if has_group && acl::set(file, Some(list)).is_ok() => mode,
            Ok(None) if acl::set(file, None).is_ok() => {
                mode & 0o700 | if has_group { mode } else { shared << 3 | shared }
            }
            _ => mode & 0o700,
        };
        let _ = file.set_permissions(Permissions::from_mode(mode));
        if let (Ok(accessed), Ok(modified)) = (metadata.accessed(), metadata.modified()) {
            let _ = file.set_times(FileTimes::new().set_accessed(accessed).set_modified(modified));
        }
        let _ = fchown(file, Some(metadata.uid()), None);
    }
}

/// Whether `file` may have an access control list, and so keep out someone whom its mode lets in.
pub fn has_list(file: &File) -> bool {
    !matches!(acl::of(file), Ok(None))
}

#[cfg(target_os = "linux")]
mod acl {
    use std::fs::File;
    use std::io;

    use rustix::fs::{XattrFlags, fgetxattr, fremovexattr, fsetxattr};
    use rustix::io::Errno;

    const NAME: &str = "system.posix_acl_access";
    const LONGEST: usize = 64 << 10;

    pub fn of(file: &File) -> io::Result<Option<Vec<u8>>> {
        // Asking with no room is cheap, and tells whether there is one.
        match fgetxattr(file, NAME, &mut [0u8; 0]) {
            Err(Errno::NODATA | Errno::NOTSUP) => return Ok(None),
            outcome => outcome?,
        };
        let mut list = vec![0; LONGEST];
        let len = fgetxattr(file, NAME, &mut list[..])?;
        Ok(Some(list[..len].to_vec()))
    }

    pub fn set(file: &File, list: Option<&[u8]>) -> io::Result<()> {
        match list.map_or_else(|| fremovexattr(file, NAME), |list| fsetxattr(file, NAME, list, XattrFlags::empty())) {
            Err(Errno::NODATA | Errno::NOTSUP) if list.is_none() => Ok(()),
            outcome => Ok(outcome?),
        }
    }
}

/// Other systems' lists are not read.
#[cfg(not(target_os = "linux"))]
mod acl {
    pub fn of(_file: &std::fs::File) -> std::io::Result<Option<Vec<u8>>> {
        Ok(None)
    }

    pub fn set(_file: &std::fs::File, _list: Option<&[u8]>) -> std::io::Result<()> {
        Ok(())
    }
}
