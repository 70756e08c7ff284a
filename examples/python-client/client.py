"""Submits a batch to a coordinator and prints its results: client.py ACCESS_FILE"""

import json
import sys
from pathlib import Path

import grpc  # type: ignore[import-untyped]
from google.protobuf import (  # type: ignore[import-untyped]
    descriptor_pool,
    message_factory,
)
from grpc_reflection.v1alpha import (  # type: ignore[import-untyped]
    proto_reflection_descriptor_database as reflection,
)

access = json.loads(Path(sys.argv[1]).read_text())
credentials = grpc.composite_channel_credentials(
    grpc.ssl_channel_credentials(access["certificate"].encode()),
    grpc.access_token_call_credentials(access["token"]),
)
options = [("grpc.ssl_target_name_override", "mpscl"), ("grpc.enable_http_proxy", 0)]
channel = grpc.secure_channel(access["addresses"][0], credentials, options)

# The coordinator describes its own API, so this file needs no .proto file beside it.
api = descriptor_pool.DescriptorPool(reflection.ProtoReflectionDescriptorDatabase(channel))
SubmitRequest, SubmitResponse, ReadResultsRequest, ResultPage = (
    message_factory.GetMessageClass(api.FindMessageTypeByName(f"mpscl.v1.{name}"))
    for name in ("SubmitRequest", "SubmitResponse", "ReadResultsRequest", "ResultPage")
)
statuses = api.FindEnumTypeByName("mpscl.v1.Status").values_by_number
submit = channel.stream_unary(
    "/mpscl.v1.Batches/Submit",
    SubmitRequest.SerializeToString,
    SubmitResponse.FromString,
)
read_results = channel.unary_stream(
    "/mpscl.v1.Batches/ReadResults",
    ReadResultsRequest.SerializeToString,
    ResultPage.FromString,
)

road = {
    "positions": [0.1, 0.3, 7],
    "weights": [5, 1, 2.5],
    "velocities": [0.4, 0],
    "period": 1,
}
parts = [
    SubmitRequest(header={"name": "python", "algorithms": ["exact", "greedy"]}),
    SubmitRequest(inputs={"inputs": [{"instance": {"name": "road", "instance": road}}]}),
    SubmitRequest(end={}),
]
batch = submit(iter(parts)).batch

for page in read_results(ReadResultsRequest(batch=str(batch.id), follow=True)):
    for result in page.results:
        status = statuses[result.outcome.status].name
        print(result.instance, result.algorithm, status, result.outcome.weight)
