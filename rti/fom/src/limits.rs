//! What bounds the time and memory that an object model can cost. Past a limit it is refused.

/// The size of one file, and of all that its XML entities or its repeated names could expand to.
pub const MAX_FILE_BYTES: usize = 16 << 20;

/// How deep XML elements, or the parentheses of a `.fed` file, may nest.
pub const MAX_NESTING: usize = 64;

/// The length in bytes of a name. For a class, that is the fully qualified one.
pub const MAX_NAME_BYTES: usize = 1024;

/// The XML attributes of one element, and the entities and namespace prefixes of one file.
pub const MAX_XML_DECLARATIONS: usize = 128;

/// The classes, members and dimensions of a merged model, counted again wherever they are
/// inherited, together with the enumerators that its variant records select.
pub const MAX_ENTRIES: usize = 2_000_000;

/// How many warnings are kept. Later ones are dropped, and nothing is refused.
pub const MAX_WARNINGS: usize = 200;
