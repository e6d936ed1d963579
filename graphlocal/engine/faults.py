"""How an oracle says that the graph is at fault."""

IN_NO_SET = "is in no set, so no cover exists"


class VertexFault(Exception):
    """Raised by an oracle, which knows handles only. The caller gets a `DataError` by name."""

    def __init__(self, handle: object, kind: str, fault: str) -> None:
        super().__init__(handle, kind, fault)
        self.handle = handle
        self.kind = kind
        self.fault = fault
