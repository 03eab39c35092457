//! The system calls that the standard library lacks.
#![allow(unsafe_code, reason = "they are C functions")]

use std::{
    io, mem,
    os::unix::process::ExitStatusExt,
    process::{Command, ExitStatus},
};

/// Runs some work in a copy of this process, which must have one thread, and returns the copy's id.
pub fn fork(work: impl FnOnce() -> io::Result<()>) -> io::Result<u32> {
    // SAFETY: with one thread, no lock is held that the copy could not release.
    match unsafe { libc::fork() } {
        // SAFETY: it ends the copy, without running what the original will run at its own end.
        0 => unsafe { libc::_exit(work().is_err().into()) },
        id => id.try_into().map_err(|_| io::Error::last_os_error()),
    }
}

/// Waits for a child's end, and returns its status and the peak of its resident memory in bytes.
pub fn wait(child: u32) -> io::Result<(ExitStatus, u64)> {
    const UNIT: u64 = if cfg!(target_os = "macos") { 1 } else { 1024 };
    // SAFETY: the structure holds only numbers.
    let (mut status, mut usage) = (0, unsafe { mem::zeroed::<libc::rusage>() });
    // SAFETY: both pointers are to variables of the types that it writes.
    if unsafe { libc::wait4(child as libc::pid_t, &mut status, 0, &mut usage) } < 0 {
        return Err(io::Error::last_os_error());
    }
    Ok((ExitStatus::from_raw(status), usage.ru_maxrss as u64 * UNIT))
}

/// Keeps a program, with its threads and children, on the core where it starts. Only Linux can.
pub fn pin(command: &mut Command) {
    #[cfg(target_os = "linux")]
    // SAFETY: the set holds only bits, and the calls neither allocate nor lock.
    unsafe {
        std::os::unix::process::CommandExt::pre_exec(command, || {
            let mut cores = mem::zeroed();
            libc::CPU_SET(libc::sched_getcpu().max(0) as usize, &mut cores);
            match libc::sched_setaffinity(0, size_of_val(&cores), &cores) {
                0 => Ok(()),
                _ => Err(io::Error::last_os_error()),
            }
        })
    };
    #[cfg(not(target_os = "linux"))]
    let _ = command;
}
