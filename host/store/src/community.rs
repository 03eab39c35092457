//! Completes a manifest's community with what its object model says: which classes each member
//! knows, and which are meant by the names that it hides.

use wasmfed_fom::Fom;
use wasmfed_study::{Community, Excerpt};

use crate::{
    Diagnostic, Files, Manifest, ObjectModel, Place,
    federation::merge_modules,
    manifest::{Outline, Spanned},
    questions::Classes,
};

/// `whole` is merged from the modules of all members. It gains the warnings about each one's own.
pub(crate) fn load(
    outline: &Outline,
    manifest: &Manifest,
    files: &Files,
    whole: &mut ObjectModel,
) -> Result<Community, Diagnostic> {
    let (fom, file) = (&whole.fom, &manifest.place);
    let mut community = outline.community.clone();
    for (index, member) in community.members.iter_mut().enumerate() {
        member.hidden = hidden(fom, &outline.members[index].hide, file)?;
        let paths = &outline.foms[index];
        if paths.len() < manifest.foms.len() {
            let context = format!("in the FOM of the member `{}`", member.name);
            let own = merge_modules(manifest, files, |path| paths.contains(path))
                .map_err(|error| error.context(&context))?;
            member.undefined = undefined(fom, &own.fom);
            let is_new = |it: &Diagnostic| whole.warnings.iter().all(|old| old.place != it.place);
            let new: Vec<_> = own.warnings.into_iter().filter(is_new).collect();
            whole.warnings.extend(new.into_iter().map(|warning| warning.context(&context)));
        }
    }
    for (link, &origin) in community.links.iter_mut().zip(&outline.origins) {
        let written = &outline.links[origin];
        if fom.has_integer_time() && link.lookahead.fract() != 0.0 {
            return Err(Diagnostic::new("the FOM declares integer time, so this must be whole")
                .at(file.to(written.lookahead.span()))
                .help(format!("write `lookahead = {}`", link.lookahead.floor().max(1.0))));
        }
        link.hidden = hidden(fom, &written.hide, file)?;
    }
    Ok(community)
}

/// What `whole` has and `own` lacks.
fn undefined(whole: &Fom, own: &Fom) -> Excerpt {
    let object = |class: u32| own.find_object_class(&whole.object_classes()[class as usize].name);
    let interaction =
        |class: u32| own.find_interaction_class(&whole.interaction_classes()[class as usize].name);
    let attributes = (0..).zip(whole.attributes()).filter(|(_, it)| {
        object(it.class).is_some_and(|class| own.find_attribute(class, &it.name).is_none())
    });
    let parameters = (0..).zip(whole.parameters()).filter(|(_, it)| {
        interaction(it.class).is_some_and(|class| own.find_parameter(class, &it.name).is_none())
    });
    let objects = 0..whole.object_classes().len() as u32;
    let interactions = 0..whole.interaction_classes().len() as u32;
    Excerpt {
        object_classes: objects.filter(|&class| object(class).is_none()).collect(),
        attributes: attributes.map(|(handle, it)| (it.class, handle)).collect(),
        interaction_classes: interactions.filter(|&class| interaction(class).is_none()).collect(),
        parameters: parameters.map(|(handle, it)| (it.class, handle)).collect(),
    }
}

fn hidden(fom: &Fom, names: &[Spanned<String>], file: &Place) -> Result<Excerpt, Diagnostic> {
    let mut excerpt = Excerpt::default();
    for name in names {
        hide(fom, name.get_ref(), &mut excerpt).map_err(|error| error.at(file.to(name.span())))?;
    }
    Ok(excerpt)
}

/// Adds all that `name` fits: to pick one of them might let the other one out.
fn hide(fom: &Fom, name: &str, excerpt: &mut Excerpt) -> Result<(), Diagnostic> {
    let (objects, interactions) = (Classes::of_objects(fom), Classes::of_interactions(fom));
    let (owner, last) = name.rsplit_once('.').unwrap_or(("", name));
    let (object, interaction) = (objects.find(owner)?, interactions.find(owner)?);
    let classes = [objects.find(name)?, interactions.find(name)?];
    let attribute = object.and_then(|class| Some((class, fom.find_attribute(class, last)?)));
    let parameter = interaction.and_then(|class| Some((class, fom.find_parameter(class, last)?)));
    excerpt.object_classes.extend(classes[0]);
    excerpt.interaction_classes.extend(classes[1]);
    excerpt.attributes.extend(attribute);
    excerpt.parameters.extend(parameter);
    if classes != [None; 2] || attribute.is_some() || parameter.is_some() {
        return Ok(());
    }

    let attributes = object.iter().flat_map(|&it| &fom.object_classes()[it as usize].attributes);
    let attributes = attributes.map(|&it| &*fom.attributes()[it as usize].name);
    let parameters =
        interaction.iter().flat_map(|&it| &fom.interaction_classes()[it as usize].parameters);
    let parameters = parameters.map(|&it| &*fom.parameters()[it as usize].name);
    Err(match (object, interaction) {
        (None, None) => no_class(fom, if owner.is_empty() { name } else { owner }),
        _ => {
            let part = if object.is_some() { "attribute" } else { "parameter" };
            Diagnostic::new(format!("`{owner}` has no {part} `{last}`"))
                .help(format!("`{owner}` alone hides the whole class"))
                .suggest(last, attributes.chain(parameters))
        }
    })
}

/// The commonest cause is an attribute or a parameter without its class.
fn no_class(fom: &Fom, name: &str) -> Diagnostic {
    let mistake = Diagnostic::new(format!("there is no class `{name}`"));
    let attribute = fom.attributes().iter().find(|it| it.name == name);
    let parameter = fom.parameters().iter().find(|it| it.name == name);
    let owner = (attribute.map(|it| &fom.object_classes()[it.class as usize].name))
        .or(parameter.map(|it| &fom.interaction_classes()[it.class as usize].name));
    if let Some(owner) = owner {
        return mistake.help(format!("did you mean `{}.{name}`?", short(owner)));
    }
    let objects = fom.object_classes()[1..].iter().filter(|it| !it.predefined).map(|it| &it.name);
    let interactions = fom.interaction_classes()[1..].iter().filter(|it| !it.predefined);
    let known = objects.chain(interactions.map(|it| &it.name)).map(|class| short(class));
    mistake.help("list the module that defines it under `fom`").suggest(short(name), known)
}

fn short(class: &str) -> &str {
    class.rsplit('.').next().unwrap_or(class)
}
