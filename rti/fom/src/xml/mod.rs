//! Reads the XML formats: IEEE 1516-2000 (and CERTI's dialect of it), 1516-2010 and HLA 4.

mod datatypes;
mod document;
mod element;

use std::sync::Arc;

use self::element::{Element, integer, is_applicable, items};
use crate::error::Source;
use crate::module::{ClassDef, DimensionDef, MemberDef, Module, OrderDef, Row, Word};
use crate::{Error, Order, fed};

// What each element may hold, in any of the formats.
const MODEL: &str = "modelIdentification serviceUtilization objects interactions dimensions time \
    tags synchronizations transportations switches updateRates dataTypes notes routingSpace";
const OBJECT_CLASS: &str =
    "name sharing directedInteraction dimensions semantics attribute objectClass";
const ATTRIBUTE: &str = "name dataType updateType updateCondition valueRequired ownership sharing \
    dimensions transportation order semantics";
const INTERACTION_CLASS: &str =
    "name sharing dimensions transportation order semantics parameter interactionClass";
const PARAMETER: &str = "name dataType semantics";
const DIMENSION: &str = "name dataType inputDataTypes inputDataDescription upperBound \
    normalization outputDataSemantics value semantics";
const TIME: &str = "timeStamp lookahead logicalTime logicalTimeInterval";
const SWITCHES: &str = "autoProvide conveyRegionDesignatorSets conveyProducingFederate \
    attributeScopeAdvisory attributeRelevanceAdvisory objectClassRelevanceAdvisory \
    interactionRelevanceAdvisory serviceReporting exceptionReporting delaySubscriptionEvaluation \
    nonRegulatedGrant allowRelaxedDDM advisoriesUseKnownClass sendServiceReportsToFile \
    automaticResignAction";

pub(crate) fn parse(source: &Arc<Source>, start: usize) -> Result<Module, Error> {
    let document = document::parse(source, start)?;
    let root = Element { node: document.root_element(), source, start };
    if root.tag() != "objectModel" {
        return Err(root
            .at()
            .error(format!("the file is not an object model: it opens with `{}`", root.tag()))
            .help("an object model opens with `<objectModel>`")
            .nearest(root.tag(), ["objectModel"]));
    }
    let mut module = Module::default();
    root.check_children(MODEL, &mut module.warnings)?;
    module.read_notes(root);
    for table in root.children() {
        module.read_table(table)?;
    }
    module.read_routing_spaces(root)?;
    Ok(module)
}

impl Module {
    fn read_table(&mut self, table: Element) -> Result<(), Error> {
        match table.tag() {
            "objects" => {
                for class in self.rows(table, "objectClass")? {
                    let class = self.read_class(class, OBJECT_CLASS, ("attribute", ATTRIBUTE))?;
                    self.object_classes.push(class);
                }
            }
            "interactions" => {
                for class in self.rows(table, "interactionClass")? {
                    let class =
                        self.read_class(class, INTERACTION_CLASS, ("parameter", PARAMETER))?;
                    self.interaction_classes.push(class);
                }
            }
            "dimensions" => {
                for dimension in self.rows(table, "dimension")? {
                    dimension.check(DIMENSION, &mut self.warnings)?;
                    let bound = dimension.get("upperBound");
                    let bound = bound.map(|word| Ok((integer(&word, "an upper bound")?, word.at)));
                    let upper_bound = bound.transpose()?;
                    self.dimensions.push(DimensionDef { name: dimension.name()?, upper_bound });
                }
            }
            "time" => {
                table.check(TIME, &mut self.warnings)?;
                self.time.extend(datatype_rows(table));
            }
            "tags" => self.tags.extend(datatype_rows(table)),
            "switches" => self.read_switches(table)?,
            "updateRates" => {
                let rows = self.rows(table, "updateRate")?;
                self.update_rates.extend(rows.filter_map(|row| {
                    let rate = row.get("rate")?;
                    let value = rate.with_text(rate.text.parse::<f64>().ok()?.to_string());
                    Some(Row { key: row.get("name")?.text, value })
                }));
            }
            "transportations" => {
                let rows = self.rows(table, "transportation")?;
                self.transportations.extend(rows.filter_map(|row| row.get("name")));
            }
            "dataTypes" => self.read_datatypes(table)?,
            _ => {}
        }
        Ok(())
    }

    /// The children of an element that holds only one kind.
    fn rows<'a>(
        &mut self,
        table: Element<'a>,
        tag: &'static str,
    ) -> Result<impl Iterator<Item = Element<'a>> + use<'a>, Error> {
        table.check(tag, &mut self.warnings)?;
        Ok(table.all(tag))
    }

    fn read_class(
        &mut self,
        element: Element,
        contents: &str,
        (member_tag, member_contents): (&str, &str),
    ) -> Result<ClassDef, Error> {
        element.check(contents, &mut self.warnings)?;
        let mut class = ClassDef::named(element.name()?);
        (class.order, class.dimensions) = self.read_delivery(element)?;
        class.semantics = element.prose("semantics");
        for directed in element.all("directedInteraction") {
            class.directed_interactions.push(directed.name()?);
        }
        for member in element.all(member_tag) {
            member.check(member_contents, &mut self.warnings)?;
            let (order, dimensions) = self.read_delivery(member)?;
            let (datatype, semantics) = (member.get("dataType"), member.prose("semantics"));
            let name = member.name()?;
            class.members.push(MemberDef { name, datatype, order, dimensions, semantics });
        }
        for subclass in element.all(element.tag()) {
            let subclass = self.read_class(subclass, contents, (member_tag, member_contents))?;
            class.subclasses.push(subclass);
        }
        Ok(class)
    }

    fn read_delivery(&mut self, element: Element) -> Result<(Option<OrderDef>, Vec<Word>), Error> {
        self.transportations_used.extend(element.get("transportation"));
        let orders = [("TimeStamp", Order::Timestamp), ("Receive", Order::Receive)];
        let order = element.get("order").map(|word| Ok((word.keyword("order", &orders)?, word.at)));

        let mut dimensions = Vec::new();
        for list in element.words("dimensions") {
            dimensions.extend(items(&list));
        }
        for list in element.all("dimensions") {
            dimensions.extend(self.rows(list, "dimension")?.map(Element::word));
        }
        dimensions.retain(|name| is_applicable(name) && !name.text.is_empty());
        Ok((order.transpose()?, dimensions))
    }

    fn read_switches(&mut self, table: Element) -> Result<(), Error> {
        table.check(SWITCHES, &mut self.warnings)?;
        let settings = [
            ("true", "on"),
            ("false", "off"),
            ("Enabled", "on"),
            ("Disabled", "off"),
            ("1", "on"),
            ("0", "off"),
        ];
        for key in SWITCHES.split(' ').filter(|&key| key != "automaticResignAction") {
            for switch in table.all(key) {
                switch.check("isEnabled", &mut self.warnings)?;
            }
            let setting = table.all(key).find_map(|switch| switch.get("isEnabled"));
            if let Some(word) = setting.or_else(|| table.get(key)) {
                let value = word.with_text(word.keyword("setting", &settings)?);
                self.switches.push(Row { key: key.to_owned(), value });
            }
        }
        Ok(())
    }

    fn read_routing_spaces(&mut self, root: Element) -> Result<(), Error> {
        let mut spaces = Vec::new();
        for space in root.all("routingSpace") {
            let dimensions = space.all("dimension").map(Element::name);
            spaces.push((space.name()?, dimensions.collect::<Result<_, _>>()?));
        }
        self.dimensions.extend(fed::dimensions_of_spaces(&mut spaces));
        Ok(())
    }
}

/// The rows that name a datatype, sorted, and called as 1516-2010 calls them.
fn datatype_rows(table: Element) -> Vec<Row> {
    let row = |row: Element| {
        let key = match row.tag() {
            "logicalTime" => "timeStamp",
            "logicalTimeInterval" => "lookahead",
            tag => tag,
        };
        Some(Row { key: key.to_owned(), value: row.get("dataType")? })
    };
    let mut rows: Vec<_> = table.children().filter_map(row).collect();
    rows.sort_by(|one, other| one.key.cmp(&other.key));
    rows
}
