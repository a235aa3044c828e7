"""Serves Google's own Datastore implementation, from the App Engine SDK, over gRPC on a loopback port.

Each project and database gets an empty store on first use. A project whose name starts with "strict-" has no composite
indexes and holds a statistics entity, as a new project of the hosted service would.
"""

import functools
import importlib.metadata
import os
import sys
import threading
import uuid
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import grpc
from datastore_rules import v1
from google.appengine.api import apiproxy_stub_map, datastore_errors, datastore_file_stub
from google.appengine.datastore import cloud_datastore_v1_stub, datastore_pb, datastore_pbs, datastore_stub_util
from google.appengine.datastore import entity_bytes_pb2 as v3
from google.appengine.runtime import apiproxy_errors

# The implementation knows nothing of databases, so each one is an application of its own.
IN_DATABASE = "--in--"
MAX_REQUEST_BYTES = 10 * 2**20
MAX_LOOKUP_KEYS = 1000
MAX_IN_VALUES = 30
MAX_INDEXED_VALUES = 20_000
CODES = {
    datastore_pb.Error.BAD_REQUEST: grpc.StatusCode.INVALID_ARGUMENT,
    datastore_pb.Error.CONCURRENT_TRANSACTION: grpc.StatusCode.ABORTED,
    datastore_pb.Error.NEED_INDEX: grpc.StatusCode.FAILED_PRECONDITION,
}
check = datastore_stub_util.Check


class Application:
    """One database. Its methods are the service's calls."""

    def __init__(self, app: str) -> None:
        self.transactions: dict[bytes, bytes] = {}
        strict = app.startswith("strict-")
        self.storage = datastore_file_stub.DatastoreFileStub(
            app,
            None,
            require_indexes=strict,
            use_atexit=False,
            consistency_policy=datastore_stub_util.PseudoRandomHRConsistencyPolicy(probability=1),
            auto_id_policy=datastore_stub_util.SCATTERED,
        )
        self.storage._APIProxyStub__max_request_size = MAX_REQUEST_BYTES
        self.services = apiproxy_stub_map.APIProxyStubMap()
        self.services.RegisterStub("datastore_v3", self.storage)
        self.stub = cloud_datastore_v1_stub.CloudDatastoreV1Stub(app)
        self.converter = datastore_pbs.get_entity_converter(self.stub._id_resolver)
        if strict:
            statistics = v3.EntityProto()
            statistics.key.app = app
            statistics.key.path.element.add(type="__Stat_Total__", name="total_entity_usage")
            statistics.entity_group.CopyFrom(statistics.key.path)
            self.storage.Put([statistics], datastore_pb.Cost(), None, True, app)

    def forward(self, method: str, request: Any) -> Any:
        response = getattr(v1, f"{method}Response")()
        # The implementation names a transaction by its address in memory, which the next one may get too.
        holder = request.read_options if method in ("Lookup", "RunQuery") else request
        if token := getattr(holder, "transaction", None):
            check(token in self.transactions, "The referenced transaction has expired or is no longer valid.")
            holder.transaction = self.transactions[token]
            # A commit ends it even by failing. A rollback after that must not reach the address's next owner.
            if holder is request:
                del self.transactions[token]
        getattr(self.stub, f"_Dynamic_{method}")(request, response)
        if handle := getattr(response, "transaction", None):
            response.transaction = uuid.uuid4().bytes
            self.transactions[response.transaction] = handle
        return response

    def Lookup(self, request: Any) -> Any:
        check(len(request.keys) <= MAX_LOOKUP_KEYS, f"cannot get more than {MAX_LOOKUP_KEYS} keys in a single call")
        response = self.forward("Lookup", request)
        for result in response.found if request.HasField("property_mask") else []:
            for name in set(result.entity.properties) - set(request.property_mask.paths):
                del result.entity.properties[name]
        return response

    def Commit(self, request: Any) -> Any:
        for mutation in request.mutations:
            values = (part for part in parts(mutation) if isinstance(part, v1.Value))
            indexed = sum(not value.exclude_from_indexes and not value.HasField("array_value") for value in values)
            check(indexed <= MAX_INDEXED_VALUES, "Too many indexed properties")
        if request.mode == v1.CommitRequest.NON_TRANSACTIONAL:
            # The implementation would copy the whole entity group once for each mutation.
            request.mode = v1.CommitRequest.TRANSACTIONAL
            request.single_use_transaction.SetInParent()
        return self.forward("Commit", request)

    def RunQuery(self, request: Any) -> Any:
        # A kind that has only been asked for would be listed as if it had entities.
        by_kind = self.storage._DatastoreFileStub__entities_by_kind
        for name in [name for name, entities in by_kind.items() if not entities]:
            del by_kind[name]
        condition = request.query.filter.property_filter
        if condition.op != v1.PropertyFilter.IN:
            return self.forward("RunQuery", request)
        values = list(condition.value.array_value.values)
        check(len(values) <= MAX_IN_VALUES, f"'IN' supports up to {MAX_IN_VALUES} comparison values.")
        response = v1.RunQueryResponse()
        response.batch.more_results = v1.QueryResultBatch.NO_MORE_RESULTS
        for value in values:
            single = v1.RunQueryRequest()
            single.CopyFrom(request)
            single.query.filter.property_filter.op = v1.PropertyFilter.EQUAL
            single.query.filter.property_filter.value.CopyFrom(value)
            response.batch.entity_results.extend(self.forward("RunQuery", single).batch.entity_results)
        return response

    def RunAggregationQuery(self, request: Any) -> Any:
        (aggregation,) = request.aggregation_query.aggregations
        page = v1.RunQueryRequest(partition_id=request.partition_id, query=request.aggregation_query.nested_query)
        page.project_id = request.project_id
        page.query.offset = 2**30
        total = 0
        while True:
            batch = self.forward("RunQuery", page).batch
            total += batch.skipped_results
            if batch.more_results != v1.QueryResultBatch.NOT_FINISHED:
                break
            page.query.start_cursor = batch.end_cursor
        response = v1.RunAggregationQueryResponse()
        count = min(total, aggregation.count.up_to.value) if aggregation.count.HasField("up_to") else total
        response.batch.aggregation_results.add().aggregate_properties[aggregation.alias].integer_value = count
        return response

    def ReserveIds(self, request: Any) -> Any:
        self.storage._AllocateIds(self.converter.v1_to_v3_references(request.keys))
        return v1.ReserveIdsResponse()


def parts(message: Any) -> Iterator[Any]:
    """The message, and every message inside it."""
    yield message
    for field, value in message.ListFields():
        if field.message_type is None:
            continue
        if field.message_type.GetOptions().map_entry:
            children = value.values()
        else:
            children = value if field.is_repeated else [value]
        for child in children:
            yield from parts(child)


def partitions(message: Any) -> list[Any]:
    holders = (v1.Key, v1.RunQueryRequest, v1.RunAggregationQueryRequest)
    return [part.partition_id for part in parts(message) if isinstance(part, holders)]


def app_of(project: str, database: str) -> str:
    return f"{project}{IN_DATABASE}{database}" if database else project


application = functools.cache(Application)
one_at_a_time = threading.Lock()


def serve(method: str, request: Any, context: Any) -> Any:
    for partition in partitions(request):
        project = partition.project_id or request.project_id
        partition.project_id = app_of(project, partition.database_id)
        partition.database_id = ""
    app = request.project_id = os.environ["APPLICATION_ID"] = app_of(request.project_id, request.database_id)
    request.database_id = ""
    target = application(app)
    apiproxy_stub_map.apiproxy = target.services
    try:
        response = getattr(target, method, functools.partial(target.forward, method))(request)
    except apiproxy_errors.ApplicationError as error:
        detail = str(error.error_detail)
        code = CODES.get(error.application_error, grpc.StatusCode.INTERNAL)
        context.abort(grpc.StatusCode.ALREADY_EXISTS if "already exists" in detail else code, detail)
    except datastore_errors.BadArgumentError as error:
        context.abort(grpc.StatusCode.INVALID_ARGUMENT, str(error))
    for partition in partitions(response):
        partition.project_id, _, partition.database_id = partition.project_id.partition(IN_DATABASE)
    return response


def handler(method: str) -> Any:
    def call(request: Any, context: Any) -> Any:
        with one_at_a_time:
            return serve(method, request, context)

    read = getattr(v1, f"{method}Request").FromString
    return grpc.unary_unary_rpc_method_handler(call, read, lambda response: response.SerializeToString())


def main(port: str) -> None:
    methods = "Lookup RunQuery RunAggregationQuery BeginTransaction Commit Rollback AllocateIds ReserveIds".split()
    name = f"appengine-python-standard {importlib.metadata.version('appengine-python-standard')}".encode()
    services = {
        "google.datastore.v1.Datastore": {method: handler(method) for method in methods},
        "keytree.Front": {"Name": grpc.unary_unary_rpc_method_handler(lambda *_: name)},
    }
    server = grpc.server(
        ThreadPoolExecutor(4),
        [grpc.method_handlers_generic_handler(service, handlers) for service, handlers in services.items()],
        options=[("grpc.max_receive_message_length", MAX_REQUEST_BYTES)],
    )
    server.add_insecure_port(f"127.0.0.1:{port}")
    server.start()
    server.wait_for_termination()


if __name__ == "__main__":
    main(sys.argv[1])
