"""Imports Google's Datastore implementation, with its old rules brought up to those of today's service."""

import sys
import types
from typing import Any

from google.cloud.datastore_v1.types import datastore, entity, query
from google.protobuf import struct_pb2
from google.rpc import code_pb2

MAX_INDEXED_BYTES = 1500


def _micros_to_timestamp(micros: int, timestamp: Any) -> None:
    timestamp.FromMicroseconds(micros)


def _supply_messages() -> Any:
    """The implementation imports the v1 messages from a module that is no longer published."""
    module: Any = types.ModuleType("googledatastore")
    for source in (datastore, entity, query):
        for name in source.__all__:
            setattr(module, name, getattr(source, name).pb())
    module.VERSION = (7, 0, 0)
    module.NULL_VALUE = struct_pb2.NULL_VALUE
    module.code_pb2 = code_pb2
    module.helper = types.SimpleNamespace(
        micros_from_timestamp=lambda timestamp: timestamp.ToMicroseconds(),
        micros_to_timestamp=_micros_to_timestamp,
    )
    operators = {operator.name: operator.value for operator in query.PropertyFilter.Operator}
    module.PropertyFilter = types.SimpleNamespace(**operators, HAS_PARENT=99)
    sys.modules["googledatastore"] = module
    return module


def _update_rules() -> None:
    from google.appengine.datastore import cloud_datastore_validator as validator
    from google.appengine.datastore import datastore_pbs, datastore_stub_util, entity_bytes_pb2

    datastore_stub_util._MAX_EG_PER_TXN = sys.maxsize
    datastore_pbs.MAX_INDEXED_STRING_CHARS = MAX_INDEXED_BYTES
    datastore_pbs.MAX_INDEXED_BLOB_BYTES = MAX_INDEXED_BYTES

    # An embedded entity may be indexed, and an indexed string is measured in bytes.
    def check_indexed(_: object, value: Any) -> None:
        size = len(value.string_value.encode()) + len(value.blob_value)
        if size > MAX_INDEXED_BYTES and not value.exclude_from_indexes:
            raise validator.ValidationError(f"An indexed value is longer than {MAX_INDEXED_BYTES} bytes.")

    check_property = datastore_stub_util.CheckProperty

    def check_stored(trusted: bool, app: str, prop: Any, indexed: bool = True) -> None:
        check_property(trusted, app, prop, indexed and prop.meaning != entity_bytes_pb2.Property.ENTITY_PROTO)

    validator._EntityValidator._EntityValidator__validate_value_index_constraints = check_indexed
    datastore_stub_util.CheckProperty = check_stored


v1 = _supply_messages()
_update_rules()
