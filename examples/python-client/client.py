"""Submits a batch to a coordinator and prints its results: client.py ACCESS_FILE"""

import json
import sys
from pathlib import Path

import grpc  # type: ignore[import-untyped]

# grpcio generates the stubs from the .proto files that it finds on the path.
sys.path.append(str(Path(__file__).resolve().parents[2] / "proto"))
types = grpc.protos("mpscl/v1/types.proto")
api, services = grpc.protos_and_services("mpscl/v1/batches.proto")

access = json.loads(Path(sys.argv[1]).read_text())
credentials = grpc.composite_channel_credentials(
    grpc.ssl_channel_credentials(access["certificate"].encode()),
    grpc.access_token_call_credentials(access["token"]),
)
options = [("grpc.ssl_target_name_override", "mpscl"), ("grpc.enable_http_proxy", 0)]
channel = grpc.secure_channel(access["addresses"][0], credentials, options)
batches = services.BatchesStub(channel)

road = {
    "positions": [0.1, 0.3, 7],
    "weights": [5, 1, 2.5],
    "velocities": [0.4, 0],
    "period": 1,
}
parts = [
    api.SubmitRequest(header={"name": "python", "algorithms": ["exact", "greedy"]}),
    api.SubmitRequest(
        inputs={"inputs": [{"instance": {"name": "road", "instance": road}}]}
    ),
    api.SubmitRequest(end={}),
]
batch = batches.Submit(iter(parts)).batch

request = api.ReadResultsRequest(batch=str(batch.id), follow=True)
for page in batches.ReadResults(request):
    for result in page.results:
        status = types.Status.Name(result.outcome.status)
        print(result.instance, result.algorithm, status, result.outcome.weight)
