//! The types of `wasi:filesystem`. They are those of `wasmtime-wasi`, so both runtimes share them.

pub(crate) use wasmtime_wasi::p2::bindings::{
    clocks::wall_clock::Datetime,
    sync::filesystem::types::{
        Advice, DescriptorFlags, DescriptorStat, DescriptorType, DirectoryEntry, ErrorCode,
        MetadataHashValue, NewTimestamp, OpenFlags, PathFlags,
    },
};

use crate::abi::{Abi, Layout, Lift, Lower, Offset, Place, Sink, Source, cases, record, shape};

/// Makes a set of at most eight flags stand for one.
macro_rules! flags {
    ($name:ident { $($bit:literal $label:literal $flag:ident),* }) => {
        impl Abi for $name {
            const LAYOUT: Layout = u8::LAYOUT;

            fn shape() -> String {
                shape::labelled("flags", [$(($label, None)),*])
            }
        }

        impl Lift<'_> for $name {
            fn lift(source: &mut Source<'_>, at: impl Place) -> wasmtime::Result<Self> {
                let bits = u8::lift(source, at)?;
                let set = [$(($bit, Self::$flag)),*].into_iter().filter(|it| bits & it.0 != 0);
                Ok(set.fold(Self::empty(), |all, (_, flag)| all | flag))
            }
        }

        impl Lower for $name {
            fn lower(&self, sink: &mut Sink<'_>, at: impl Place) -> wasmtime::Result<()> {
                let set = [$(($bit, Self::$flag)),*].into_iter().filter(|it| self.contains(it.1));
                set.fold(0_u8, |bits, (bit, _)| bits | bit).lower(sink, at)
            }
        }
    };
}

flags!(DescriptorFlags {
    1 "read" READ, 2 "write" WRITE, 4 "file-integrity-sync" FILE_INTEGRITY_SYNC,
    8 "data-integrity-sync" DATA_INTEGRITY_SYNC, 16 "requested-write-sync" REQUESTED_WRITE_SYNC,
    32 "mutate-directory" MUTATE_DIRECTORY
});
flags!(PathFlags { 1 "symlink-follow" SYMLINK_FOLLOW });
flags!(OpenFlags {
    1 "create" CREATE, 2 "directory" DIRECTORY, 4 "exclusive" EXCLUSIVE, 8 "truncate" TRUNCATE
});

record!(Datetime { "seconds" seconds: u64, "nanoseconds" nanoseconds: u32 });
record!(DescriptorStat {
    "type" type_: DescriptorType,
    "link-count" link_count: u64,
    "size" size: u64,
    "data-access-timestamp" data_access_timestamp: Option<Datetime>,
    "data-modification-timestamp" data_modification_timestamp: Option<Datetime>,
    "status-change-timestamp" status_change_timestamp: Option<Datetime>
});
record!(DirectoryEntry { "type" type_: DescriptorType, "name" name: String });
record!(MetadataHashValue { "lower" lower: u64, "upper" upper: u64 });

cases!(variant NewTimestamp {
    0 "no-change" NoChange, 1 "now" Now, 2 "timestamp" Timestamp(payload: Datetime)
});
cases!(enum DescriptorType {
    0 "unknown" Unknown, 1 "block-device" BlockDevice, 2 "character-device" CharacterDevice,
    3 "directory" Directory, 4 "fifo" Fifo, 5 "symbolic-link" SymbolicLink,
    6 "regular-file" RegularFile, 7 "socket" Socket
});
cases!(enum Advice {
    0 "normal" Normal, 1 "sequential" Sequential, 2 "random" Random, 3 "will-need" WillNeed,
    4 "dont-need" DontNeed, 5 "no-reuse" NoReuse
});
cases!(enum ErrorCode {
    0 "access" Access, 1 "would-block" WouldBlock, 2 "already" Already,
    3 "bad-descriptor" BadDescriptor, 4 "busy" Busy, 5 "deadlock" Deadlock, 6 "quota" Quota,
    7 "exist" Exist, 8 "file-too-large" FileTooLarge, 9 "illegal-byte-sequence" IllegalByteSequence,
    10 "in-progress" InProgress, 11 "interrupted" Interrupted, 12 "invalid" Invalid, 13 "io" Io,
    14 "is-directory" IsDirectory, 15 "loop" Loop, 16 "too-many-links" TooManyLinks,
    17 "message-size" MessageSize, 18 "name-too-long" NameTooLong, 19 "no-device" NoDevice,
    20 "no-entry" NoEntry, 21 "no-lock" NoLock, 22 "insufficient-memory" InsufficientMemory,
    23 "insufficient-space" InsufficientSpace, 24 "not-directory" NotDirectory,
    25 "not-empty" NotEmpty, 26 "not-recoverable" NotRecoverable, 27 "unsupported" Unsupported,
    28 "no-tty" NoTty, 29 "no-such-device" NoSuchDevice, 30 "overflow" Overflow,
    31 "not-permitted" NotPermitted, 32 "pipe" Pipe, 33 "read-only" ReadOnly,
    34 "invalid-seek" InvalidSeek, 35 "text-file-busy" TextFileBusy, 36 "cross-device" CrossDevice
});
