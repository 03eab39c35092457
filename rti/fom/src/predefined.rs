//! What the standard gives every federation: the roots, the management object model and the
//! standard datatypes. Names here lack the `HLA` that opens them all.

use std::sync::LazyLock;

use crate::module::{ClassDef, DatatypeDef, DimensionDef, FieldDef, MemberDef, Prose, Shape, Word};
use crate::{ArrayEncoding, Basic, Location, Module, Number, Order};

/// Each has a `BE` and an `LE` form.
const NUMBERS: [(&str, Number); 9] = [
    ("integer16", Number::I16),
    ("integer32", Number::I32),
    ("integer64", Number::I64),
    ("unsignedInteger16", Number::U16),
    ("unsignedInteger32", Number::U32),
    ("unsignedInteger64", Number::U64),
    ("float32", Number::F32),
    ("float64", Number::F64),
    ("octetPair", Number::U16),
];

/// Names, and their representation.
const SIMPLE: &str = "ASCIIchar,byte:octet unicodeChar:octetPairBE \
    count,seconds,msec,normalizedFederateHandle,index:integer32BE \
    integer64Time:integer64BE float64Time:float64BE";

/// Names, and their element.
const VARIABLE_ARRAYS: &str = "ASCIIstring:ASCIIchar \
    unicodeString,transportationName,updateRateName:unicodeChar \
    opaqueData,handle,logicalTime,timeInterval,federateHandle,objectInstanceHandle:byte \
    handleList:handle argumentList,synchPointList,moduleDesignatorList:unicodeString \
    interactionSubList:interactionSubscription objectClassBasedCounts:objectClassBasedCount \
    interactionCounts:interactionCount synchPointFederateList:synchPointFederate";

const RECORDS: [(&str, &str); 4] = [
    ("interactionSubscription", "interactionClass:handle active:boolean"),
    ("objectClassBasedCount", "objectClass:handle count:count"),
    ("interactionCount", "interactionClass:handle interactionCount:count"),
    ("synchPointFederate", "federate:handle federateSynchStatus:synchPointStatus"),
];

/// Enumerators are written in full and count from 0; `-` skips a value.
const ENUMERATIONS: [(&str, &str); 9] = [
    ("boolean", "HLAfalse HLAtrue"),
    ("federateState", "- ActiveFederate - FederateSaveInProgress - FederateRestoreInProgress"),
    ("timeState", "TimeGranted TimeAdvancing"),
    ("ownership", "Unowned Owned"),
    (
        "resignAction",
        "- DivestOwnership DeleteObjectInstances CancelPendingAcquisitions \
        DeleteObjectInstancesThenDivestOwnership \
        CancelPendingAcquisitionsThenDeleteObjectInstancesThenDivestOwnership NoAction",
    ),
    ("orderType", "Receive TimeStamp"),
    ("switch", "Disabled Enabled"),
    (
        "synchPointStatus",
        "NoActivity AttemptingToRegisterSynchPoint MovingToSynchPoint WaitingForRestOfFederation",
    ),
    (
        "normalizedServiceGroup",
        "FederationManagement DeclarationManagement ObjectManagement OwnershipManagement \
        TimeManagement DataDistributionManagement SupportServices",
    ),
];

pub(crate) fn module() -> &'static Module {
    static MODULE: LazyLock<Module> = LazyLock::new(|| {
        let text = include_str!("management.txt");
        let lines = text.lines().filter(|line| !line.starts_with('#'));
        let mut roots = classes(&mut lines.peekable(), 0);
        let mut interaction_classes = roots.split_off(1);
        let mut object_classes = roots;
        object_classes[0].members[0].order = Some((Order::Timestamp, nowhere()));
        interaction_classes[0].order = Some((Order::Timestamp, nowhere()));
        // In 1516-2010 an object class has no dimensions; its attributes do.
        for class in &mut object_classes[0].subclasses[0].subclasses {
            let dimensions = std::mem::take(&mut class.dimensions);
            class.members.iter_mut().for_each(|member| member.dimensions.clone_from(&dimensions));
        }
        Module {
            object_classes,
            interaction_classes,
            dimensions: vec![
                DimensionDef { name: hla("federate"), upper_bound: None },
                DimensionDef { name: hla("serviceGroup"), upper_bound: Some((7, nowhere())) },
            ],
            datatypes: datatypes(),
            ..Module::default()
        }
    });
    &MODULE
}

fn nowhere() -> Location {
    Location::of_file("the standard's predefined model")
}

pub(crate) fn word(text: &str) -> Word {
    Word { text: text.to_owned(), at: nowhere() }
}

fn hla(name: &str) -> Word {
    word(&format!("HLA{name}"))
}

/// Reads `a,b:x c:y` as (a, x), (b, x) and (c, y).
fn typed_names(text: &str) -> impl Iterator<Item = (Word, Word)> {
    let groups = text.split(' ').filter_map(|group| group.split_once(':'));
    groups.flat_map(|(names, datatype)| names.split(',').map(|name| (hla(name), hla(datatype))))
}

/// Reads the classes that are indented by `depth`, with their subclasses.
fn classes<'a>(
    lines: &mut std::iter::Peekable<impl Iterator<Item = &'a str>>,
    depth: usize,
) -> Vec<ClassDef> {
    let mut siblings: Vec<ClassDef> = Vec::new();
    while let Some(line) = lines.next_if(|line| line.len() - line.trim_start().len() == depth) {
        let (name, rest) = line.trim().split_once(' ').unwrap_or((line.trim(), ""));
        if name != "+" {
            siblings.push(ClassDef::named(hla(name)));
        }
        let class = siblings.last_mut().expect("`+` follows a class");
        class.dimensions.extend(rest.split(' ').filter_map(|item| item.strip_prefix('@')).map(hla));
        class.members.extend(typed_names(rest).map(|(name, datatype)| MemberDef {
            datatype: Some(datatype),
            ..MemberDef::named(name)
        }));
        class.subclasses = classes(lines, depth + 1);
    }
    siblings
}

fn datatypes() -> Vec<DatatypeDef> {
    let mut all = Vec::new();
    let mut add = |name, shape| all.push(DatatypeDef { name, semantics: String::new(), shape });
    add(hla("octet"), Shape::Basic(Basic { number: Number::U8, little_endian: false }));
    for (name, number) in NUMBERS {
        for (suffix, little_endian) in [("BE", false), ("LE", true)] {
            add(hla(&format!("{name}{suffix}")), Shape::Basic(Basic { number, little_endian }));
        }
    }
    for (name, representation) in typed_names(SIMPLE) {
        let units = match name.text.as_str() {
            "HLAseconds" => "s",
            "HLAmsec" => "ms",
            _ => "",
        };
        add(name, Shape::Simple { representation, units: Prose(units.to_owned()) });
    }
    for (name, enumerators) in ENUMERATIONS {
        let numbered = enumerators.split(' ').map(word).zip(0..);
        let enumerators = numbered.filter(|(name, _)| name.text != "-").collect();
        add(hla(name), Shape::Enumerated { representation: hla("integer32BE"), enumerators });
    }
    add(hla("token"), Shape::Array { element: hla("byte"), encoding: ArrayEncoding::Fixed(0) });
    for (name, element) in typed_names(VARIABLE_ARRAYS) {
        add(name, Shape::Array { element, encoding: ArrayEncoding::Variable });
    }
    for (name, fields) in RECORDS {
        let field = |(name, datatype)| FieldDef {
            name,
            datatype,
            semantics: Prose::default(),
            length: None,
        };
        add(hla(name), Shape::Record(typed_names(fields).map(field).collect()));
    }
    all
}
