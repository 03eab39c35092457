//! The calls of WASI's file system that the standard library never makes.

use wasip2::filesystem::{
    preopens,
    types::{Descriptor, DescriptorFlags, OpenFlags, PathFlags},
};

/// Prints the answer to each call.
pub fn tour() {
    let (root, name) = preopens::get_directories().remove(0);
    let open = |path, how, access| root.open_at(PathFlags::empty(), path, how, access).unwrap();
    let granted = open("data/letters.txt", OpenFlags::empty(), DescriptorFlags::READ);
    let own = open("own", OpenFlags::CREATE, DescriptorFlags::READ | DescriptorFlags::WRITE);
    let again = open("./own", OpenFlags::empty(), DescriptorFlags::WRITE);
    println!("{name} {}", own.get_flags().unwrap().bits());
    println!("{} {}", own.is_same_object(&again), own.is_same_object(&granted));
    println!("{} {} {}", read(&granted, 2, 3), read(&granted, 8, 9), read(&granted, u64::MAX, 1));
    println!("{} {}", read(&again, 0, 1), granted.write(b"x", 0).unwrap_err().name());

    let (from, to) = (granted.read_via_stream(1).unwrap(), own.write_via_stream(2).unwrap());
    // A stream outlives the file's descriptor.
    drop(granted);
    let moved = [from.skip(2), to.splice(&from, 3), from.blocking_skip(1)];
    to.blocking_write_zeroes_and_flush(1).unwrap();
    let last = to.blocking_splice(&from, u64::MAX);
    println!("{moved:?} {last:?}");
    println!("{:?} {} {}", from.read(0), from.read(1).is_err(), from.skip(1).is_err());
    again.write(b"X", 0).unwrap();
    again.append_via_stream().unwrap().blocking_write_and_flush(b"!").unwrap();
    println!("{}", read(&own, 0, u64::MAX));
}

/// The bytes, with `$` after them at the end of the file; or the error.
fn read(file: &Descriptor, offset: u64, len: u64) -> String {
    match file.read(len, offset) {
        Ok((bytes, is_at_end)) => {
            String::from_utf8_lossy(&bytes).replace('\0', "0") + if is_at_end { "$" } else { "" }
        }
        Err(error) => error.name().to_owned(),
    }
}
