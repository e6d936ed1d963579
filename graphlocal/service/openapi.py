"""The OpenAPI description, with a path for each registered oracle, quantity and property."""

from typing import Any

from graphlocal import __version__
from graphlocal.backends.base import GraphFacts
from graphlocal.cost import Cost
from graphlocal.estimators.description import Describing
from graphlocal.oracles.catalog.watching import WATCHABLE
from graphlocal.parameters import Parameters
from graphlocal.service import catalog
from graphlocal.service.caps import Caps
from graphlocal.service.catalog import Entry
from graphlocal.service.change_routes import Following, Watching
from graphlocal.service.name_search import MOST_SEARCHED, Searching
from graphlocal.service.oracle_routes import UNKNOWN
from graphlocal.service.replies import JSON, JSON_LINES
from graphlocal.service.sampling_routes import STREAM, SUMMARY
from graphlocal.service.versions import WHAT_IF

Json = dict[str, Any]


def _ref(name: str) -> Json:
    return {"$ref": f"#/components/schemas/{name}"}


def _record(**fields: Json | str | list[str]) -> Json:
    properties = {k: v if isinstance(v, dict) else {"type": v} for k, v in fields.items()}
    return {"type": "object", "properties": properties, "required": list(fields)}


def _array(items: Json) -> Json:
    return {"type": "array", "items": items}


_ANSWER: Json = {
    "item": {"anyOf": [_ref("Name"), _array(_ref("Name"))]},
    "value": {
        "description": "Null if the answer is undecided or the item unknown, and for no partner."
    },
    "decided": "boolean",
    "cost": _ref("Cost"),
}
_SAMPLED: Json = {"confidence": "number", "vertices": "integer", "samples": "integer"}
_STYLE: Json = {"label": "string", "color": "string", "mark": "string"}
_SCHEMAS: dict[str, Json] = {
    "Name": {"type": ["string", "integer"]},
    "Edge": {**_array(_ref("Name")), "minItems": 2, "maxItems": 2},
    "Cost": _record(**dict.fromkeys(Cost().to_json(), "integer")),
    "Info": _record(vertices="integer", edges=["integer", "null"], weighted="boolean"),
    "Answer": _record(**_ANSWER),
    "Trace": _record(
        **_ANSWER,
        title="string",
        caption="string",
        read="string",
        vertices=_array(_record(name="string", x="number", y="number", **_STYLE)),
        edges=_array(_record(ends=_array({"type": "integer"}), **_STYLE)),
        legend=_array(_record(**_STYLE)),
    ),
    "Estimate": _record(
        quantity="string",
        low="number",
        high="number",
        estimate="number",
        **_SAMPLED,
        undecided="integer",
        method="string",
        cost=_ref("Cost"),
    ),
    "Verdict": _record(
        property="string",
        verdict={"enum": ["accept", "reject", "undecided"]},
        evidence="string",
        witness={"type": ["array", "null"], "items": _ref("Edge")},
        **_SAMPLED,
        cost=_ref("Cost"),
    ),
    "Interval": _record(estimate="number", low="number", high="number"),
    "Description": _record(
        **_SAMPLED,
        degrees=_array(_record(least="integer", most=["integer", "null"], share=_ref("Interval"))),
        has_hubs=["boolean", "null"],
        **dict.fromkeys(
            ("isolated", "near_hubs", "clustering", "small_components"), _ref("Interval")
        ),
        questions=_array(_record(question="string", verdict="string", cheap=_ref("Interval"))),
        cost=_ref("Cost"),
    ),
    "Entry": _record(
        name="string", summary="string", parameters="object", options="object", applies="boolean"
    ),
    "Update": _record(version="integer", vertices="integer", edges="integer"),
    "Error": _record(error="string", code="string", status="integer"),
}
for _result in ("Info", "Answer", "Trace", "Estimate", "Verdict", "Description"):
    _SCHEMAS[_result]["properties"]["warnings"] = _array({"type": "string"})
    _SCHEMAS[_result]["properties"]["version"] = {"type": "integer"}
_SCHEMAS["Answer"]["properties"] |= {
    **{name: _array(_ref("Name")) for name in ("members", "path")},
    **{name: _array({"type": "array"}) for name in ("edges", "so_far")},
    **{name: {"type": "number"} for name in ("coefficient", "conductance", "at_least")},
    "truncated": {"type": "boolean"},
    "known": {"const": False, "description": "Only for an item that unknown=mark has marked."},
}
_SCHEMAS["Summary"] = _record(headline="string", rows=_array(_array({"type": "string"})))
for _result in ("Estimate", "Verdict", "Description"):
    _SCHEMAS[_result]["properties"]["summary"] = _ref("Summary")
    _SCHEMAS[_result]["properties"]["edges"] = {"type": ["integer", "null"]}
_SCHEMAS["Estimate"]["properties"] |= {
    "sets": {"type": "integer"},
    "words": _record(subject="string", unit="string", meaning="string"),
}
_WHAT_IF = {
    "name": WHAT_IF,
    "in": "query",
    "description": "Answer as if these changes had been made, such as add 1 2 or - 3.",
    "schema": _array({"type": "string"}),
}
_CHANGES = {
    "description": "A change a line, as text or JSON.",
    "content": {"text/plain": {"schema": {"type": "string"}}},
}
_MANY = (
    'Items as JSON, each bare or as {"item": ...}. An array of them gets an array of Answers in '
    "the same order, or one Error. An item a line gets an Answer a line as they are found, and "
    "ends with an Error if one occurs."
)
_LISTS = " Here [1, 2] is one item that starts from both vertices; [[1], [2]] is an array of two."
_FAILURE = {"description": "An error.", "content": {JSON: {"schema": _ref("Error")}}}


def describe(caps: Caps, facts: GraphFacts, prefix: str, has_token: bool) -> Json:
    paths = {
        "/healthz": {"get": _plain("health", "Is it up?", _record(status="string"), security=[])},
        "/readyz": {
            "get": _plain("ready", "Can it read the graph?", _record(status="string"), security=[])
        },
        "/metrics": {"get": _operation("metrics", "Prometheus metrics.", {"text/plain": {}})},
        "/v1/info": {
            "get": _plain("info", "The graph's size.", _ref("Info"), parameters=[_WHAT_IF])
        },
        "/v1/changes": {
            "post": _plain("update", "Commit changes.", _ref("Update"), requestBody=_CHANGES)
        },
        "/v1/compaction": {"post": _plain("compact", "Fold the changes in.", _ref("Update"))},
    }
    summary = _query(SUMMARY.name, catalog.schema(SUMMARY, caps))
    describing = [*_queries(Describing, caps), summary, _WHAT_IF]
    paths["/v1/description"] = {
        "get": _plain("describe", "A first look.", _ref("Description"), parameters=describing)
    }
    paths["/v1/names"] = {
        "get": _plain(
            "names",
            "Find vertices by a part of their names.",
            _record(names=_array(_ref("Name")), searched="boolean"),
            description=f"It reads every name, so a graph of more than {MOST_SEARCHED:,} vertices "
            'is not searched, and the reply has "searched": false.',
            parameters=[*_queries(Searching, caps), _WHAT_IF],
        )
    }
    for group in ("oracles", "estimates", "tests"):
        listing = _record(**{group: _array(_ref("Entry"))})
        paths[f"/v1/{group}"] = {"get": _plain(group, f"The {group} on offer.", listing)}
    for entry in catalog.oracles(caps, facts):
        paths |= _oracle_paths(entry, caps)
        if entry["name"] in WATCHABLE:
            paths[f"/v1/flips/{entry['name']}"] = _flip_operations(entry, caps)
    for entry in catalog.estimates(caps, facts):
        content = {JSON: {"schema": _ref("Estimate")}, JSON_LINES: {}}
        stream = _query(STREAM.name, catalog.schema(STREAM, caps))
        paths[f"/v1/estimates/{entry['name']}"] = {
            "get": _for("estimate", entry, content, stream, summary)
        }
    for entry in catalog.tests(caps, facts):
        content = {JSON: {"schema": _ref("Verdict")}}
        paths[f"/v1/tests/{entry['name']}"] = {"get": _for("test", entry, content, summary)}
    return {
        "openapi": "3.1.0",
        "info": {"title": "graphlocal", "version": __version__},
        "servers": [{"url": prefix or "/"}],
        "security": [{"token": []}] if has_token else [],
        "paths": paths,
        "components": {
            "schemas": _SCHEMAS,
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


def _oracle_paths(entry: Entry, caps: Caps) -> dict[str, Json]:
    name: Json = {"type": "string"}
    bare = _ref("Name")
    if entry["item"] in ("edge", "pair"):
        name, bare = {**_array(name), "minItems": 2, "maxItems": 2}, _ref("Edge")
    elif entry["takes_lists"]:
        name, bare = {**_array(name), "minItems": 1}, {"anyOf": [bare, _array(bare)]}
    item = _query("item", name)
    line = {"anyOf": [bare, _record(item=bare)]}
    unknown = _query(UNKNOWN.name, catalog.schema(UNKNOWN, caps))
    answers = _array(_ref("Answer"))
    many = _for("ask_many", entry, {JSON_LINES: {}, JSON: {"schema": answers}}, unknown)
    many["requestBody"] = {
        "description": _MANY + _LISTS * entry["takes_lists"],
        # A body of one line is plain JSON too.
        "content": {
            JSON_LINES: {"schema": line},
            JSON: {"schema": {"anyOf": [_array(line), line]}},
        },
    }
    one = _for(
        "ask", entry, {JSON: {"schema": _ref("Answer")}}, {**item, "required": True}, unknown
    )
    traced = _for("trace", entry, {JSON: {"schema": _ref("Trace")}}, item)
    return {
        f"/v1/oracles/{entry['name']}": {"get": one, "post": many},
        f"/v1/traces/{entry['name']}": {"get": traced},
    }


def _flip_operations(entry: Entry, caps: Caps) -> Json:
    def operation(verb: str, kind: type[Parameters], summary: str) -> Json:
        options = {name: catalog.schema(each, caps) for name, each in kind.parameters().items()}
        return _for(verb, {**entry, "options": options, "summary": summary}, {JSON_LINES: {}})

    watching = operation("watch", Watching, "The answers that each change flips.")
    return {
        "get": operation("follow", Following, "The flips of each new version, without end."),
        "post": {**watching, "requestBody": _CHANGES},
    }


def _for(verb: str, entry: Entry, content: Json, *first: Json) -> Json:
    fields = {**entry["parameters"], **entry["options"]}
    first = tuple(each for each in first if each["name"] not in fields)
    return _operation(
        f"{verb}_{entry['name'].replace('-', '_')}",
        entry["summary"],
        content,
        description=entry["description"],
        tags=[verb],
        parameters=[*first, *(_query(name, schema) for name, schema in fields.items()), _WHAT_IF],
    )


def _query(name: str, schema: Json) -> Json:
    return {"name": name, "in": "query", "schema": schema}


def _queries(kind: type[Parameters], caps: Caps) -> list[Json]:
    return [_query(name, catalog.schema(each, caps)) for name, each in kind.parameters().items()]


def _plain(name: str, summary: str, schema: Json, **more: Any) -> Json:
    return _operation(name, summary, {JSON: {"schema": schema}}, **more)


def _operation(name: str, summary: str, content: Json, **more: Any) -> Json:
    responses = {"200": {"description": "Done.", "content": content}, "default": _FAILURE}
    return {"operationId": name, "summary": summary, "responses": responses, **more}
