//! Who may use a file that takes the place of another: those who could before, and nobody else.

use std::fs::{self, Metadata};
use std::io;
use std::path::Path;

/// Gives a new file the permissions of the one that it replaces, and its owner and group as far as that is allowed.
pub(super) fn inherit_access(new: &Path, old: &Path, metadata: &Metadata) -> io::Result<()> {
    copy_access_lists(new, old)?;
    let permissions = inherit_owners(new, metadata)?;
    if new.metadata()?.permissions() == permissions {
        // File systems without permissions refuse even to set those that a file has.
        return Ok(());
    }
    fs::set_permissions(new, permissions)
}

/// Returns the permissions that suit the owners which the new file ends up with.
#[cfg(unix)]
fn inherit_owners(new: &Path, old: &Metadata) -> io::Result<fs::Permissions> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
    // Anybody may choose among their own groups, but only root may give a file away.
    _ = chown(new, None, Some(old.gid()));
    _ = chown(new, Some(old.uid()), None);
    let mut mode = old.mode();
    if new.metadata()?.gid() != old.gid() {
        // This group had only the rights of everybody else.
        let lacked_by_others = !mode & 0o007;
        mode &= !(lacked_by_others << 3);
    }
    Ok(fs::Permissions::from_mode(mode))
}

#[cfg(not(unix))]
fn inherit_owners(_: &Path, old: &Metadata) -> io::Result<fs::Permissions> {
    Ok(old.permissions())
}

/// With an access control list, a mode shows the rights of the most favoured user as those of the whole group.
#[cfg(target_os = "linux")]
fn copy_access_lists(new: &Path, old: &Path) -> io::Result<()> {
    use rustix::fs::{XattrFlags, getxattr, removexattr, setxattr};
    use rustix::io::Errno;

    const LONGEST_ATTRIBUTE: usize = 64 << 10;
    let mut list = vec![0; LONGEST_ATTRIBUTE];
    for name in ["system.posix_acl_access", "system.nfs4_acl"] {
        match getxattr(old, name, &mut list[..]) {
            Ok(len) => setxattr(new, name, &list[..len], XattrFlags::empty())?,
            // The new file may have got one from its folder.
            Err(Errno::NODATA) => _ = removexattr(new, name),
            Err(Errno::OPNOTSUPP | Errno::NOSYS) => {}
            Err(error) => return Err(error.into()),
        }
    }
    Ok(())
}

#[cfg(not(target_os = "linux"))]
fn copy_access_lists(_: &Path, _: &Path) -> io::Result<()> {
    Ok(())
}
