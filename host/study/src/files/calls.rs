//! The file calls of one step.

use twox_hash::XxHash3_128;
use wasmfed_contract::{
    Access, FileError, FileId, FileKind, FileResult, FileStatus, FileStream, Files, Opening,
    ROOT_FOLDER,
};

use super::{
    Contents,
    disk::{Open, Own, Position, State, Subject},
    edits::Edit,
    paths::{self, Node, Tree, require},
};
use crate::{quota, services::Services};

impl Files for Services<'_> {
    fn open(&mut self, folder: FileId, path: &str, opening: Opening) -> FileResult<FileId> {
        let Opening { access, create, exclusive, truncate, .. } = opening;
        let wants_folder = opening.folder || path.ends_with('/');
        let path = self.resolve(folder, path)?;
        let subject = match self.tree().follow(&path)? {
            None if create && !wants_folder => {
                self.make_room_for(&path, Edit::CreateFile)?;
                Subject::File(self.disk().create_file(&path))
            }
            None => return Err(FileError::NotFound),
            Some(_) if create && exclusive => return Err(FileError::Exists),
            Some(node) => {
                let is_folder = node.kind() == FileKind::Folder;
                require(is_folder || !wants_folder, FileError::NotFolder)?;
                if access.write || truncate {
                    require(!is_folder, FileError::IsFolder)?;
                    require(matches!(node, Node::Own(_)), FileError::ReadOnly)?;
                }
                let subject = node.subject(&path);
                if let (Subject::File(file), true) = (&subject, truncate) {
                    self.resize_file(*file, 0)?;
                }
                subject
            }
        };
        Ok(self.disk().add_open(Open { subject, access, position: Position::Offset(0) }))
    }

    fn open_stream(&mut self, file: FileId, stream: FileStream) -> FileResult<FileId> {
        let Open { subject, access, .. } = self.opened(file)?;
        let is_folder = self.tree().status(&subject)?.kind == FileKind::Folder;
        let (position, is_allowed) = match stream {
            FileStream::Listing if is_folder => (Position::After(String::new()), true),
            FileStream::Listing => return Err(FileError::NotFolder),
            _ if is_folder => return Err(FileError::IsFolder),
            FileStream::Read(offset) => (Position::Offset(offset), access.read),
            FileStream::Write(offset) => (Position::Offset(offset), access.write),
            FileStream::Append => (Position::End, access.write),
        };
        require(is_allowed, FileError::WrongAccess)?;
        Ok(self.disk().add_open(Open { subject, access, position }))
    }

    fn close(&mut self, open: FileId) {
        self.disk().close(open);
    }

    fn access(&self, file: FileId) -> FileResult<Access> {
        self.opened(file).map(|open| open.access)
    }

    fn status(&self, file: FileId) -> FileResult<FileStatus> {
        self.tree().status(&self.opened(file)?.subject)
    }

    fn status_at(&self, folder: FileId, path: &str, follow: bool) -> FileResult<FileStatus> {
        let (tree, path) = (self.tree(), self.resolve(folder, path)?);
        let node = if follow { tree.follow(&path)? } else { tree.find(&path) };
        tree.status(&node.ok_or(FileError::NotFound)?.subject(&path))
    }

    fn read_at(&self, file: FileId, offset: u64, len: usize) -> FileResult<Vec<u8>> {
        let Open { subject, access, .. } = self.opened(file)?;
        require(access.read, FileError::WrongAccess)?;
        self.tree().read(&subject, offset, len)
    }

    fn write_at(&mut self, file: FileId, offset: u64, bytes: &[u8]) -> FileResult<()> {
        let (file, len) = (self.writable(file)?, bytes.len() as u64);
        if bytes.is_empty() {
            return Ok(());
        }
        let size = self.size(file);
        let filled = len.saturating_add(offset.saturating_sub(size));
        let new_size = size.max(offset.saturating_add(len));
        self.edit(
            file,
            Edit::Write(offset, XxHash3_128::oneshot(bytes)),
            new_size,
            filled,
            |contents| {
                contents.write(offset as usize, bytes);
            },
        )
    }

    fn resize(&mut self, file: FileId, size: u64) -> FileResult<()> {
        self.resize_file(self.writable(file)?, size)
    }

    fn read(&mut self, stream: FileId, len: usize) -> FileResult<Vec<u8>> {
        let bytes = self.read_at(stream, self.offset(stream)?, len)?;
        self.advance(stream, bytes.len() as u64);
        Ok(bytes)
    }

    fn skip(&mut self, stream: FileId, len: u64) -> FileResult<u64> {
        let len = len.min(self.status(stream)?.size.saturating_sub(self.offset(stream)?));
        self.advance(stream, len);
        Ok(len)
    }

    fn write(&mut self, stream: FileId, bytes: &[u8]) -> FileResult<()> {
        self.write_at(stream, self.offset(stream)?, bytes)?;
        self.advance(stream, bytes.len() as u64);
        Ok(())
    }

    fn next_entry(&mut self, listing: FileId) -> FileResult<Option<(String, FileKind)>> {
        let Open { subject: Subject::Path(folder), position: Position::After(last), .. } =
            self.opened(listing)?
        else {
            return Err(FileError::WrongAccess);
        };
        let entry = self.tree().next_in(&folder, &last);
        if let Some((name, _)) = &entry {
            let open = self.disk().open.used.entry(listing);
            open.and_modify(|open| open.position = Position::After(name.clone()));
        }
        Ok(entry)
    }

    fn create_folder(&mut self, folder: FileId, path: &str) -> FileResult<()> {
        let path = self.resolve(folder, path)?;
        require(self.tree().find(&path).is_none(), FileError::Exists)?;
        self.make_room_for(&path, Edit::CreateFolder)?;
        self.disk().link(&path, Own::Folder);
        Ok(())
    }

    fn remove(&mut self, folder: FileId, path: &str, kind: FileKind) -> FileResult<()> {
        let path = self.resolve(folder, path)?;
        self.check_removal(&path, self.own(&path)?, kind)?;
        self.note(&path, Edit::Remove, 0)?;
        self.disk().unlink(&path);
        Ok(())
    }

    fn rename(&mut self, from: (FileId, &str), to: (FileId, &str)) -> FileResult<()> {
        let (from, to) = (self.resolve(from.0, from.1)?, self.resolve(to.0, to.1)?);
        let (moved, replaced) = (self.own(&from)?, self.tree().changeable(&to)?);
        if from == to {
            return Ok(());
        }
        require(!to.starts_with(&paths::join(&from, "")), FileError::Invalid)?;
        if let Some(replaced) = replaced {
            self.check_removal(&to, replaced, Node::Own(moved).kind())?;
        }
        let inside = paths::below(&self.context.disk.names, &from, "");
        let inside = inside.map(|rest| (paths::join(&from, rest), paths::join(&to, rest)));
        let moves: Vec<_> = inside.chain([(from.clone(), to.clone())]).collect();
        // The work of looking counts even if the call is then refused.
        moves.iter().try_for_each(|(from, to)| self.note(to, Edit::Move(from), 0))?;
        moves.iter().try_for_each(|(_, to)| paths::check_length(to))?;
        moves.iter().for_each(|(from, to)| self.disk().relink(from, to));
        Ok(())
    }
}

impl Services<'_> {
    fn tree(&self) -> Tree<'_> {
        let granted = &self.plan.federates[self.ambassador.federate() as usize].granted;
        Tree { granted, own: &self.context.disk }
    }

    fn disk(&mut self) -> &mut State {
        self.context.disk.change()
    }

    fn opened(&self, open: FileId) -> FileResult<Open> {
        if open == ROOT_FOLDER {
            let (subject, access) = (Subject::Path("".into()), Access { read: true, write: false });
            return Ok(Open { subject, access, position: Position::Offset(0) });
        }
        self.context.disk.open.used.get(&open).cloned().ok_or(FileError::WrongAccess)
    }

    fn resolve(&self, folder: FileId, path: &str) -> FileResult<String> {
        match self.opened(folder)?.subject {
            Subject::Path(folder) => self.tree().resolve(&folder, path),
            Subject::File(_) => Err(FileError::NotFolder),
        }
    }

    /// What is at a path, if the clone has made it.
    fn own(&self, path: &str) -> FileResult<Own> {
        self.tree().find(path).ok_or(FileError::NotFound)?;
        self.tree().changeable(path)?.ok_or(FileError::NotFound)
    }

    fn writable(&self, open: FileId) -> FileResult<u32> {
        match self.opened(open)? {
            Open { subject: Subject::File(file), access, .. } if access.write => Ok(file),
            _ => Err(FileError::WrongAccess),
        }
    }

    fn size(&self, file: u32) -> u64 {
        self.context.disk.file(file).contents.size() as u64
    }

    fn offset(&self, stream: FileId) -> FileResult<u64> {
        match self.opened(stream)?.position {
            Position::Offset(offset) => Ok(offset),
            Position::End => Ok(self.status(stream)?.size),
            Position::After(_) => Err(FileError::WrongAccess),
        }
    }

    fn advance(&mut self, stream: FileId, bytes: u64) {
        let open = self.disk().open.used.get_mut(&stream);
        if let Some(Open { position: Position::Offset(offset), .. }) = open {
            *offset += bytes;
        }
    }

    fn check_removal(&self, path: &str, found: Own, wanted: FileKind) -> FileResult<()> {
        match (found, wanted == FileKind::Folder) {
            (Own::File(_), false) => Ok(()),
            (Own::File(_), true) => Err(FileError::NotFolder),
            (Own::Folder, false) => Err(FileError::IsFolder),
            (Own::Folder, true) => {
                require(self.context.disk.is_empty_folder(path), FileError::NotEmpty)
            }
        }
    }

    fn make_room_for(&mut self, path: &str, edit: Edit<'_>) -> FileResult<()> {
        self.tree().changeable(path)?;
        let count = self.context.disk.names.len() as u64 + 1;
        quota::check(count, self.plan.limits.files, "files", "files and folders of its own")?;
        self.note(path, edit, 0)
    }

    fn resize_file(&mut self, file: u32, size: u64) -> FileResult<()> {
        let filled = size.saturating_sub(self.size(file));
        self.edit(file, Edit::Resize(size), size, filled, |it| it.resize(size as usize))
    }

    /// Changes a file to a new size, unless that takes the clone past a limit.
    fn edit(
        &mut self,
        file: u32,
        edit: Edit<'_>,
        new_size: u64,
        filled: u64,
        change: impl FnOnce(&mut Contents),
    ) -> FileResult<()> {
        let total = (self.context.disk.bytes - self.size(file)).saturating_add(new_size);
        quota::check(total, self.plan.limits.written, "written", "bytes in its own files")?;
        let path = self.context.disk.file(file).path.clone();
        self.note(path.as_deref().unwrap_or_default(), edit, filled)?;
        self.disk().change_file(file, |file| change(&mut file.contents));
        Ok(())
    }

    fn note(&mut self, path: &str, edit: Edit<'_>, filled: u64) -> FileResult<()> {
        Ok(self.products.edits.note(path, edit, filled, &self.plan.limits)?)
    }
}
