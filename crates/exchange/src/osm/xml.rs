//! OSM XML, as the main site, Overpass and JOSM write it.

use wardrop_network::Point;
use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::input::{Element, Xml, XmlEvent};

use super::extract::Extract;
use super::restrictions::{Member, OsmId};
use super::tags::Tags;
use crate::account::{Account, Meaning};

pub(super) fn read(
    mut xml: Xml,
    extract: &mut Extract,
    account: &mut Account,
) -> Result<(), Fault> {
    let (mut object, mut children, mut parents) = (None, Vec::new(), Vec::new());
    while let Some(event) = xml.next_event()? {
        if let XmlEvent::Open(element) = &event {
            show(element, &mut parents, account);
        }
        match event {
            XmlEvent::Open(root) if root.depth() == 0 && root.name() != "osm" => {
                let cause = format!("the root element is {}, not \"osm\"", quoted(root.name()));
                return Err(root.place(Fault::error(
                    "not-osm",
                    cause,
                    "give an .osm or .pbf file",
                )));
            }
            XmlEvent::Open(element) if element.depth() == 1 => object = Some(element),
            XmlEvent::Open(element) if element.depth() == 2 => children.push(element),
            XmlEvent::Close { name, text } => {
                if let Some(object) = object.take_if(|object| object.name() == name) {
                    // Overpass closes the file properly after a query that ran out of time.
                    let is_failure = |word| text.contains(word);
                    if name == "remark" && ["error", "timed out"].into_iter().any(is_failure) {
                        let cause = format!("the download was cut short: {}", quoted(&text));
                        let remedy = "download it again, with a longer timeout or a smaller area";
                        return Err(object.place(Fault::error("cut-short", cause, remedy)));
                    }
                    add(&object, &children, extract)?;
                    children.clear();
                }
            }
            XmlEvent::Open(_) => {}
        }
    }
    Ok(())
}

/// `parents` has the open elements, with `None` for an unknown one, whose content is not listed.
fn show(element: &Element, parents: &mut Vec<Option<String>>, account: &mut Account) {
    parents.truncate(element.depth());
    let mut meet = |within: &str, name: &str| account.meet(within, name, |f| element.place(f));
    let is_known = parents.last().is_none_or(|parent| {
        parent.as_ref().is_some_and(|parent| meet(parent, element.name()) != Meaning::Unknown)
    });
    let own = is_known.then(|| ["<", element.name(), ">"].concat());
    if let Some(own) = &own {
        element.attributes().for_each(|(name, _)| _ = meet(own, name));
    }
    parents.push(own);
}

fn add(object: &Element, children: &[Element], extract: &mut Extract) -> Result<(), Fault> {
    if object.text("action") == Some("delete") || object.text("visible") == Some("false") {
        return Ok(());
    }
    let named = |name: &'static str| children.iter().filter(move |child| child.name() == name);
    let tags: Vec<_> = named("tag").filter_map(|tag| tag.text("k").zip(tag.text("v"))).collect();
    match object.name() {
        "node" => add_node(object, "id", extract).map(|id| extract.tag_node(id, Tags(&tags)))?,
        "way" => {
            // Overpass can put each node's place beside the reference to it.
            let nodes = named("nd").map(|node| match node.text("lat") {
                Some(_) => add_node(node, "ref", extract),
                None => id(node, "ref"),
            });
            let nodes = nodes.collect::<Result<_, _>>()?;
            extract.add_way(id(object, "id")?, nodes, Tags(&tags));
        }
        "relation" => {
            let members: Result<Vec<_>, _> = named("member").map(member).collect();
            extract.add_relation(&members?, Tags(&tags));
        }
        "bounds" => {
            let edges = ["minlat", "minlon", "maxlat", "maxlon"].map(|name| object.text(name));
            extract.bounds.extend(corners(edges.into_iter().flatten()));
        }
        "bound" => extract.bounds.extend(corners(object.text("box").unwrap_or("").split(','))),
        _ => {}
    }
    Ok(())
}

fn corners<'a>(edges: impl Iterator<Item = &'a str>) -> Option<[Point; 2]> {
    let edges: Vec<f64> = edges.filter_map(|edge| edge.trim().parse().ok()).collect();
    let [south, west, north, east] = edges.try_into().ok()?;
    Some([Point { x: west, y: south }, Point { x: east, y: north }])
}

fn member(element: &Element) -> Result<Member<'_>, Fault> {
    let is_node = element.text("type") == Some("node");
    Ok(Member { id: id(element, "ref")?, is_node, role: element.text("role").unwrap_or_default() })
}

fn add_node(element: &Element, attribute: &str, extract: &mut Extract) -> Result<OsmId, Fault> {
    let id = id(element, attribute)?;
    let place = Point { x: element.required_number("lon")?, y: element.required_number("lat")? };
    extract.add_node(id, place).map(|()| id).map_err(|fault| element.place(fault))
}

fn id(element: &Element, attribute: &str) -> Result<OsmId, Fault> {
    let text = element.required(attribute)?;
    text.trim().parse().map_err(|_| {
        let cause = format!("{} is not a whole number", quoted(text));
        element.place(Fault::error("not-whole", cause, "export the map again")).in_column(attribute)
    })
}
