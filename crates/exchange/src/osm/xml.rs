//! OSM XML, as the main site, Overpass and JOSM write it.

use wardrop_network::Point;
use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::input::{Element, Xml, XmlEvent};

use super::extract::{Extract, Member, OsmId};
use super::tags::Tags;

pub(super) fn read(mut xml: Xml, extract: &mut Extract) -> Result<(), Fault> {
    let (mut object, mut children) = (None, Vec::new());
    while let Some(event) = xml.next_event()? {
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
                    if name == "remark" && text.contains("error") {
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
        _ => {}
    }
    Ok(())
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
